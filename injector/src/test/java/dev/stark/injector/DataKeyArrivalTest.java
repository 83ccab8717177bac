package dev.stark.injector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretUpdated;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A data key and its event come on different topics, in either order. */
class DataKeyArrivalTest extends InjectorFixture {
    @Test
    void aKeyThatComesAfterItsEventReleasesTheDelivery() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        assertThat(payloads.isEmpty()).isTrue();
        sendKey(first);
        assertThat(password(next())).isEqualTo("one");

        ProposedVersion second = version(2, "two");
        sendKey(second);
        assertThat(payloads.isEmpty()).isTrue();
        append(new SecretUpdated(second.getContent()));
        PodDelivery rotated = next();
        assertThat(password(rotated)).isEqualTo("two");
        assertThat(rotated.getRevision()).isEqualTo(head.getSequence());
    }

    @Test
    void aKeyThatWasWaitedForDeliversOnceThoughItIsWrittenAgain() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        sendKey(first);
        sendKey(first);
        assertThat(next().getRevision()).isEqualTo(head.getSequence());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void aKeyWhoseRecordAnotherInjectorTookIsFoundAllTheSame() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        readKey(DataKeyName.of("ns", first.getContent()).toString(), Wire.encode(first.getDataKey()));
        driver.advanceWallClockTime(Duration.ofSeconds(5));
        assertThat(password(next())).isEqualTo("one");
    }

    @Test
    void theRecordOfAKeyThatNoPodWaitedForDeliversNothing() {
        sendKey(runningPod());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void garbageOnTheKeysTopicIsSkipped() {
        send("t.keys", "not a name", new byte[] {1});
        send("t.keys", null, null);
        runningPod();
    }
}
