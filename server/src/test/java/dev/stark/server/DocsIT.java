package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/**
 * Runs the shell blocks of the README and the guides, on the shared server. The pages on setting a server up need machines of their
 * own, and are left to {@link ServerIT}, {@link ClusterIT} and {@link ForgettingIT}.
 */
class DocsIT {
    private static final Pattern BLOCK = Pattern.compile("(?s)```sh\n(.*?)```");
    private static final String EXPORT =
            "{apiVersion: v1, kind: List, items: [{kind: Secret, metadata: {name: orders-db, namespace: shop}, data: {DB_USER: b3JkZXJz}}]}";

    @Test
    void everyCommandWorks() throws IOException {
        SharedDev dev = SharedDev.get();
        StringBuilder script = new StringBuilder("kubectl() { echo '" + EXPORT + "'; }\n");
        for (String page : List.of(
                "README",
                "docs/how-to/migrate",
                "docs/reference/pods",
                "docs/reference/volumes-and-packs",
                "docs/how-to/back-up-and-restore",
                "docs/how-to/manage-access",
                "docs/how-to/audit",
                "docs/reference/api")) {
            BLOCK.matcher(Files.readString(User.installed().resolve(page + ".md")))
                    .results()
                    .forEach(block -> script.append(block.group(1)));
        }
        try (User reader = new User()) {
            String namespace = dev.newNamespace();
            reader.cliWithInput(
                            dev.api().token().getBytes(UTF_8),
                            "login --url " + dev.api().url())
                    .ok();
            reader.cli("namespace use " + namespace).ok();
            reader.env.put("PATH", User.installed().resolve("bin") + ":" + System.getenv("PATH"));
            Files.createSymbolicLink(
                    reader.home.resolve("examples"), User.installed().resolve("examples"));
            Files.writeString(
                    reader.home.resolve("secret.json"),
                    "{\"name\":\"by-curl\",\"namespace\":\"" + namespace + "\",\"data\":{\"k\":\"v\"}}");
            String here = script.toString()
                    .replace("./stark ", "stark ")
                    .replaceAll("(?m)^(stark dev|mvn|stark restore) .*\n", "")
                    .replace("worker-1", "local")
                    .replace("http://127.0.0.1:7878", dev.api().url())
                    .replace("~/.stark/dev", dev.data().toString())
                    .replace("/etc/stark", dev.data().toString());

            Result result =
                    Tools.run(reader.inHome(new ProcessBuilder("bash", "-exo", "pipefail", "-c", here)), new byte[0]);

            dev.user()
                    .cli("namespace delete --force --ignore-in-use " + namespace)
                    .ok();
            assertThat(result.ok())
                    .contains(
                            "user admin",
                            "3 retries, and a key of 14 characters",
                            "secret/orders-db configured",
                            "namespace/shop deleted",
                            "are whole",
                            "\"success\":true");
        }
    }
}
