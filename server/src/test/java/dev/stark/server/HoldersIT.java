package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Who holds a secret, as a user is told it, while real pods run. */
class HoldersIT {
    @Test
    void thePodOfAPausedServiceKeepsWhatItsEarlierTemplateNamed() throws IOException {
        User user = SharedDev.get().user();
        String namespace = SharedDev.get().newNamespace();
        user.cli("secret create old --from-literal k=one").ok();
        user.cli("volume create " + namespace + " -n local --namespace " + namespace)
                .ok();
        user.cli("service create app -s old --node local --on-change none -v " + namespace + ":/d -- sleep 600")
                .ok();
        eventually().until(() -> status(user, "old").at("/pods/0/version").asInt() == 1);
        user.cli("service pause app").ok();
        Path template = Files.writeString(user.home.resolve(namespace + ".yaml"), """
                {apiVersion: apps/v1, kind: Deployment, metadata: {name: app},
                 spec: {template: {spec: {containers: [{name: app, command: [sleep, '601']}]}}}}
                """);
        user.cli("apply -f " + template).ok();

        assertThat(user.cli("secret status old").ok()).contains("held by 1 of 1 pods");
        assertThat(user.cli("secret delete old --force").fails(4)).contains("of service \"app\"", "resume");
        assertThat(user.cli("volume delete " + namespace + " -n local --force").fails(4))
                .contains("is used by pod");
        user.cli("secret update old --from-literal k=two").ok();
        assertThat(user.cli("secret destroy old --version 1 --force").err()).contains("held by 1 pod,");
        assertThat(status(user, "old").at("/pods/0/version").asInt()).isEqualTo(1);

        user.cli("service resume app").ok();
        eventually().until(() -> status(user, "old").get("pods").isEmpty());
        user.cli("secret delete old --force").ok();
        user.cli("volume delete " + namespace + " -n local --force").ok();
        user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
    }

    @Test
    @Tag("slow")
    void aPodThatWasGivenUpHoldsItsSecretPastTheRetentionUntilItsNodeEndsIt() throws IOException {
        try (User user = new User()) {
            int port = Tools.freePort();
            String url = "http://127.0.0.1:" + port;
            user.env.putAll(Map.of("STARK_MASTER_KEY", "a master key that is long enough", "STARK_URL", url));
            user.start("server --data-dir data --node-timeout 2s --pod-retention 1s --port " + port)
                    .awaitOutput("Sign in with");
            user.env.put("STARK_TOKEN", Api.of(port, user.home.resolve("data")).token());
            Daemon agent = user.startAgent(url, "worker", "--no-sandbox");
            user.cli("secret create db --from-literal k=one").ok();
            user.cli("service create app -s db -- sleep 600").ok();
            eventually().until(() -> status(user, "db").at("/pods/0/version").asInt() == 1);

            agent.kill();
            eventually().until(() -> status(user, "db").get("lost").size() == 1);
            // Once a pod that finished later is removed, the retention of the lost one has passed too.
            user.cli("service delete app --force").ok();
            eventually().until(() -> user.cli("pod list -o json").json().size() == 1);
            assertThat(user.cli("secret status db").ok()).contains("may still run on node worker with version 1");
            assertThat(user.cli("secret update db --from-literal k=two --wait").err())
                    .contains("may still run");

            user.start("node agent start --no-sandbox --data-dir worker --url " + url);
            eventually().until(() -> status(user, "db").get("lost").isEmpty());
            assertThat(user.cli("audit exposure --secret db -o json").ok()).contains("\"releasedAt\":\"");
            eventually().until(() -> user.cli("pod list -o json").json().isEmpty());
        }
    }

    private static JsonNode status(User user, String secret) {
        return user.cli("secret status -o json " + secret).json();
    }
}
