package dev.stark.injector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stark.events.kafka.BrokenLogException;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretUpdated;
import java.lang.ref.WeakReference;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;

/** What each event sends to a pod. */
class InjectorTest extends InjectorFixture {
    @Test
    void anEventIsNotKeptInMemory() {
        WeakReference<byte[]> event = new WeakReference<>(
                append(new SecretCreated(SecretType.OPAQUE, version(1, "one").getContent())));
        log.clear();
        placePod();
        System.gc();
        assertThat(event.get()).isNull();
    }

    @Test
    void aDeletedOrUndecryptableSecretHoldsThePod() {
        runningPod();
        ProposedVersion moved = version(2, "two");
        moved.getContent().setCiphertext(version(1, "one").getContent().getCiphertext());
        sendKey(moved);
        append(new SecretUpdated(moved.getContent()));
        assertThat(((RunPod) next().getOrder()).getHold()).contains("does not decrypt");
        append(new SecretDeleted(secretId, "db"));
        assertThat(((RunPod) next().getOrder()).getHold()).isEqualTo("secret \"db\" was deleted");
    }

    @Test
    void aVersionThatIsAlreadyDestroyedIsPassedOverForTheNext() {
        runningPod();
        ProposedVersion destroyed = version(2, "two");
        ProposedVersion third = version(3, "three");
        sendKey(destroyed);
        sendKey(third);
        ciphertexts.remove(2);
        append(new SecretUpdated(destroyed.getContent()));
        assertThat(payloads.isEmpty()).isTrue();
        append(new SecretUpdated(third.getContent()));
        assertThat(password(next())).isEqualTo("three");
    }

    @Test
    void aStoppedPodGetsNoMoreSecretsAndARemovedOneLeavesTheTopic() {
        runningPod();
        append(new PodStopRequested(podId, "asked", 7));
        assertThat(next().getOrder()).isEqualTo(new EndPod(7));
        ProposedVersion second = version(2, "two");
        sendKey(second);
        append(new SecretUpdated(second.getContent()));
        append(new PodRemoved(podId));
        assertThat(payloads.readRecordsToList())
                .extracting(TestRecord::key, TestRecord::value)
                .containsExactly(tuple(nodeId + "/" + podId, null));
    }

    @Test
    void aForgedEventStopsTheInjector() {
        byte[] forged = append(new NamespaceDeleted()).clone();
        forged[forged.length - 1] ^= 1;
        assertThatThrownBy(() -> send("t.events", "ns", forged)).hasRootCauseInstanceOf(BrokenLogException.class);
    }
}
