package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.AccessTable;
import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What tokens allow, where that takes a node or the CLI. AuthorizationTest in command-api has the rest. */
class AccessIT {

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String theirs = dev.newNamespace();
    private final String mine = dev.newNamespace();

    @AfterEach
    void stopThePods() {
        Stream.of(mine, theirs).forEach(name -> user.cli("namespace delete " + name + " --force --ignore-in-use"));
    }

    private Api token(String name, String options) {
        return new Api(
                dev.api().url(),
                user.cli("token create " + name + " " + options).ok().strip());
    }

    @Test
    void aLimitedTokenLearnsAndChangesNothingOfAnotherNamespace() {
        user.cli("secret create " + theirs + " --from-literal k=v -n " + theirs).ok();
        user.cli("volume create " + theirs + " -n local --namespace " + theirs).ok();
        user.cli("external create %s -n %1$s --ip 127.0.0.1".formatted(theirs)).ok();
        user.cli("volume create shared-" + theirs + " -n local").ok();
        String service = user.cli("service create %s -n %1$s -s %1$s --node local -v %1$s:/d -o json -- sleep 600"
                        .formatted(theirs))
                .json()
                .get("id")
                .asText();
        String pod = user.cli("pod list -o json -n " + theirs)
                .json()
                .get(0)
                .get("id")
                .asText();
        user.cli("secret create ours --from-literal k=v").ok();
        Api limited = token("limited", "--role admin -n " + mine);

        for (String[] row : AccessTable.rows()) {
            String path = row[1].replace("{name}", theirs).replace("{id}", row[1].contains("services") ? service : pod);
            if (row[2].contains("a") && row[1].contains("{") && !row[1].matches("/api/(nodes|packs).*|/registry.*")) {
                String query = row[1].contains("volumes")
                        ? "?nodeId=local"
                        : row[1].contains("{id}") ? "" : "?namespace=" + theirs;
                String body = row[0].equals("DELETE") || row[0].equals("GET")
                        ? ""
                        : row[1].contains("services") ? "{'replicas':2}" : "{}";
                assertThat(limited.send(row[0], path + query, body).status())
                        .as("%s %s", row[0], path)
                        .isIn(403, 404);
            } else if (row[0].equals("GET") && row[2].contains("a") && !row[1].contains("{")) {
                Api.Answer list = limited.get(
                        path + "?at=2999-01-01T00:00:00Z&resource=" + (path.endsWith("exposure") ? "node/local" : ""));
                assertThat(list.status()).as(path).isEqualTo(200);
                assertThat(list.text()).as(path).doesNotContain(theirs, pod, service);
            }
        }
        assertThat(limited.get("/api/audit/log").text()).contains("secret/ours");
        assertThat(limited.get("/api/nodes/name/local")
                        .data(200)
                        .at("/node/allocated/pods")
                        .asInt())
                .isZero();
        for (String path : List.of("secrets", "services", "pods", "volumes")) {
            limited.send(
                            "POST",
                            "/api/" + path,
                            "{" + (path.equals("pods") ? "" : "'name':'new',")
                                    + (path.equals("volumes") ? "'nodeId':'local'," : "") + "'namespace':'" + theirs
                                    + "'}")
                    .error(403, "FORBIDDEN");
        }
        for (String volume : List.of(theirs, "shared-" + theirs)) {
            limited.send(
                            "POST",
                            "/api/pods?namespace=" + mine,
                            "{'command':['true'],'nodeId':'local','volumeMounts':[{'name':'" + volume
                                    + "','mountPath':'/d'}]}")
                    .error(404, "NOT_FOUND");
        }
        user.cli("volume delete --force --ignore-in-use -n local " + theirs).ok();
        limited.send("POST", "/api/volumes", "{'name':'%s','nodeId':'local','namespace':'%s'}".formatted(theirs, mine))
                .error(409, "CONFLICT");
        assertThat(user.cli("audit log --actor limited -o csv").ok())
                .startsWith("TIME,NAMESPACE,ACTOR")
                .contains("refused", "FORBIDDEN", "CreateVolume: CONFLICT");
        assertThat(user.cli("audit log --actor limited").ok()).contains("FORBIDDEN in namespace " + theirs);
        user.cli("volume create left-" + mine + " -n local --namespace " + mine).ok();
        assertThat(user.cli("namespace delete --force " + mine).fails(4)).contains("volume \"left-" + mine);
        user.cli("namespace delete --force --ignore-in-use " + mine).ok();
        user.cli("volume get -n local left-" + mine).fails(3);
    }

    @Test
    void aTokenEndsWhenItExpiresOrIsRevokedAndItsStreamsWithIt() throws IOException {
        Api brief = token("brief", "--role viewer --ttl 1s");
        Api writer = token(mine, "--role writer -n " + mine);
        String pod = user.cli("pod create -o json -- sh -c", "echo up; sleep 600")
                .json()
                .get("id")
                .asText();
        try (User other = new User()) {
            other.cliWithInput(writer.token().getBytes(UTF_8), "login --url " + writer.url())
                    .ok();
            List<Daemon> streams = List.of(
                    other.start("pod logs -f " + pod).awaitOutput("up"),
                    other.start("audit log -f").awaitOutput("pod.running"));
            user.cli("secret create later --generate k").ok();
            streams.get(1).awaitOutput("secret/later");
            user.cli("token revoke " + mine).ok();
            assertThat(streams)
                    .allSatisfy(stream -> assertThat(stream.awaitExit()).isEqualTo(6));
            assertThat(other.cli("secret list").fails(5)).contains("revoked");
        }
        eventually().untilAsserted(() -> brief.get("/api/secrets").error(401, "TOKEN_EXPIRED"));
        Tools.contents(dev.data().resolve("kafka"))
                .forEach((file, content) -> assertThat(
                                content.contains(writer.token().substring(6)))
                        .as(file.toString())
                        .isFalse());
    }

    @Test
    void theMasterKeyRecoversAnAdminToken() throws IOException {
        try (User other = new User()) {
            other.env.putAll(Map.of("STARK_URL", dev.api().url(), "STARK_MASTER_KEY", "a guess"));
            other.cli("token recover").fails(5);
            other.env.remove("STARK_MASTER_KEY");
            other.env.put("STARK_MASTER_KEY_COMMAND", "cat " + dev.data().resolve("master.key"));
            new Api(dev.api().url(), other.cli("token recover").ok().strip())
                    .get("/api/tokens")
                    .data(200);
        }
    }
}
