package dev.stark.api.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.command.Sender;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import org.junit.jupiter.api.Test;

class RequestFingerprintsTest {
    private static final MasterKey MASTER = MasterKey.fromPassphrase("master");

    private final ClusterRecord cluster = ClusterKeys.generate(MASTER, 1);
    private final Sender first = send(cluster, "token", "hunter2");

    @Test
    void anotherServerGivesTheSameFingerprintAndAnotherValueOnlyAnotherDigest() {
        Sender repeat = send(cluster, "token", "hunter2");
        Sender different = send(cluster, "token", "hunter3");

        assertThat(repeat.commandId()).isEqualTo(first.commandId()).isEqualTo(different.commandId());
        assertThat(repeat.requestDigest()).isEqualTo(first.requestDigest()).isNotEqualTo(different.requestDigest());
    }

    @Test
    void neitherTheClustersKeysNorTheTokenAloneConfirmAGuess() {
        Sender withoutTheToken = send(cluster, "", "hunter2");
        Sender withoutTheKeys = send(ClusterKeys.generate(MASTER, 1), "token", "hunter2");

        assertThat(first.commandId()).isNotIn(withoutTheToken.commandId(), withoutTheKeys.commandId());
        assertThat(first.requestDigest()).isNotIn(withoutTheToken.requestDigest(), withoutTheKeys.requestDigest());
    }

    private static Sender send(ClusterRecord cluster, String token, String body) {
        Sender plain = Sender.idempotent(new Actor(ActorKind.TOKEN, "id", "ci"), "1", "POST /", body.getBytes(UTF_8));
        return new RequestFingerprints(ClusterKeys.unwrap(cluster, MASTER).commands(), token)
                .keyDigestAndId(plain, "1");
    }
}
