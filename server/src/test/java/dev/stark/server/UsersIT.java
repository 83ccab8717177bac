package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.agent.process.Programs;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code --user} for pods without images, under a root agent. */
@Tag("slow")
class UsersIT {
    @Test
    void postgresRunsAsItsOwnUserAndOnlyIdsInTheRangeAreGiven() throws IOException {
        assumeTrue(Programs.isRoot() || "true".equals(System.getenv("CI")), "--user-range needs root");
        Tools.require("pg_ctlcluster");
        SharedDev dev = SharedDev.get();
        User user = dev.user();
        String volume = dev.newNamespace();
        try (User machine = new User()) {
            String id = Tools.sh(machine.home, "id -u postgres").strip();
            machine.start(
                            "node agent start --data-dir node --user-range " + id + " --url "
                                    + dev.api().url(),
                            "--token",
                            user.cli("node token users").ok().strip())
                    .awaitOutput("is connected");
            try {
                user.cli("secret create db --from-literal password=CANARY-users")
                        .ok();
                user.cli("volume create --node users " + volume).ok();
                user.cli("pod create --wait --node users --volume " + volume + ":/data -- touch /data/by-root")
                        .ok();
                user.cli(
                                "pod create --name pg --no-wait --stop-signal INT --user " + id
                                        + " --node users --volume " + volume
                                        + ":/data --secret-mount db:/run/db -- sh -ec",
                                """
                        PATH=$(echo /usr/lib/postgresql/*/bin):$PATH
                        rm /data/by-root
                        initdb --no-sync --pwfile /run/db/password -D /data >/dev/stdout
                        exec postgres -D /data -c listen_addresses= -k /tmp
                        """)
                        .ok();
                eventually()
                        .untilAsserted(
                                () -> assertThat(user.cli("pod exec pg -- psql -h /tmp -tAc", "select current_user")
                                                .out())
                                        .isEqualTo("postgres\n"));
                assertThat(Files.getAttribute(
                                machine.home.resolve("node/volumes/" + volume + "/PG_VERSION"), "unix:uid"))
                        .hasToString(id);

                assertThat(user.cli("pod create --user 1 -- true").ok())
                        .contains("pending", "with 1 in its --user-range");
                assertThat(user.cli("pod create --user 0 -- true").fails(2)).contains("runAsUser");
            } finally {
                user.cli("node delete users --force");
            }
        }
    }
}
