package dev.stark.server.releases;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stark.api.Api;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Opens the directories and the backup that each release left. {@code releases/write-fixture} says what is in them. */
class StoredDataIT {
    /** Fields that tell how something is doing at the moment, and so are not compared with the release's answers. */
    private static final Set<String> MOMENTARY =
            Set.of("status", "statusMessage", "ready", "readyReplicas", "availableReplicas", "updatedReplicas");

    private static final String SHOW_ALL = """
            echo "$DB_USER $DB_PASSWORD $MODE $CACHE_SERVICE_HOST:$CACHE_SERVICE_PORT"
            cd "$STARK_POD_ROOT/run/files"
            echo $(cat text) $(od -An -tx1 binary)
            """;

    private final User user = new User();
    private final int port = Tools.freePort();
    private final String url = "http://127.0.0.1:" + port;

    @AfterEach
    void stop() throws IOException {
        user.close();
    }

    @ParameterizedTest
    @MethodSource("dev.stark.server.releases.Release#all")
    void itsDataDirectoryOpensWhole(Release release) throws IOException {
        unpack(release, "server");
        serveAndCheck(release);
    }

    @ParameterizedTest
    @MethodSource("dev.stark.server.releases.Release#all")
    void itsBackupRestoresWhole(Release release) throws IOException {
        user.env.put("STARK_MASTER_KEY_FILE", release.fixture("master.key").toString());
        user.stark("restore --data-dir server", release.fixture("stark.backup").toString())
                .ok();
        serveAndCheck(release);
    }

    private void serveAndCheck(Release release) throws IOException {
        user.env.put("STARK_MASTER_KEY_FILE", release.fixture("master.key").toString());
        user.env.put("STARK_URL", url);
        user.env.put("STARK_TOKEN", token(release, "admin"));
        user.start("server --data-dir server --port " + port).awaitOutput("is ready at");
        givesTheSameAnswers(release);
        honoursTheSameTokens(release);

        unpack(release, "agent");
        user.start("node agent start --no-sandbox --data-dir agent --url " + url)
                .awaitOutput("is connected");
        runsTheSamePods(release);
        deliversEveryVersionButTheDestroyedOne();

        // With the writes before it, each stream has had an event appended.
        user.cli("secret create plain --from-literal token=again").fails(4);
        user.cli("secret create deleted --from-literal key=back").ok();
        user.cli("token create later --role viewer").ok();
        assertThat(user.cli(
                                "audit verify --checkpoint",
                                release.fixture("checkpoint.json").toString())
                        .ok())
                .contains("are whole");
    }

    private void givesTheSameAnswers(Release release) throws IOException {
        List<Path> answers = Tools.files(release.fixture("answers"));
        assertThat(answers).isNotEmpty();
        for (Path answer : answers) {
            String question =
                    answer.getFileName().toString().replace(".json", "").replace('_', ' ');
            List<JsonNode> then = documents(Files.readString(answer));
            List<JsonNode> now = documents(user.cli(question + " -o json").ok());
            // The audit log has a document for each event, and has grown.
            assertThat(now).as(question).hasSizeGreaterThanOrEqualTo(then.size());
            for (int i = 0; i < then.size(); i++) {
                assertKept(question + " #" + i, then.get(i), now.get(i));
            }
        }
    }

    private void honoursTheSameTokens(Release release) throws IOException {
        Api writer = new Api(url, token(release, "writer"));
        assertThat(writer.get("/api/secrets?namespace=shop").status()).isEqualTo(200);
        assertThat(writer.get("/api/secrets?namespace=default").status()).isEqualTo(403);
        for (String dead : List.of("revoked", "expired")) {
            assertThat(new Api(url, token(release, dead)).get("/api/secrets").status())
                    .as(dead)
                    .isEqualTo(401);
        }
    }

    private void runsTheSamePods(Release release) throws IOException {
        String pod = documents(Files.readString(release.fixture("answers/pod_list_-n_shop.json")))
                .get(0)
                .at("/0/id")
                .asText();
        user.awaitLogs("service logs orders -n shop", "started with fourth");
        user.awaitLogs("service logs web", "token new", "token new");
        eventually()
                .untilAsserted(() -> assertThat(user.cli("pod exec " + pod + " -- sh -c", SHOW_ALL)
                                .ok())
                        .isEqualTo("orders fourth live 127.0.0.2:6379\ngrüße 00 ff 10 0a\n"));
    }

    /** These come from the server's ciphertexts and keys, where the pods above might have started from the agent's copies. */
    private void deliversEveryVersionButTheDestroyedOne() {
        assertThat(user.cli("secret rollback db -n shop --to 1").fails(4)).contains("destroyed");
        user.cli("secret rollback db -n shop --to 2").ok();
        user.awaitLogs("service logs orders -n shop", "started with second");
        // Each start added a line to the volume: two under the release, one for the new agent, and one for the
        // rollback.
        String pod = user.cli("pod list -n shop -o json").json().at("/0/id").asText();
        assertThat(user.cli("pod exec " + pod + " -- sh -c", "cat \"$STARK_POD_ROOT/data/starts\"")
                        .ok())
                .isEqualTo("third\nfourth\nfourth\nsecond\n");

        user.cli("secret rollback db -n shop --to 3").ok();
        user.cli("service create new -n shop --secret db --secret files -- sh -c", SHOW_ALL + "exec sleep 600")
                .ok();
        user.awaitLogs("service logs new -n shop", "orders third  127.0.0.2:6379", "grüße 00 ff 10 0a");
    }

    /** Objects may have gained fields. */
    private static void assertKept(String where, JsonNode then, JsonNode now) {
        if (then.isObject() && now.isObject()) {
            then.properties().stream()
                    .filter(field -> !MOMENTARY.contains(field.getKey()))
                    .forEach(field ->
                            assertKept(where + "." + field.getKey(), field.getValue(), now.path(field.getKey())));
        } else if (then.isArray() && now.isArray()) {
            assertThat(now).as(where).hasSameSizeAs(then);
            for (int i = 0; i < then.size(); i++) {
                assertKept(where + "[" + i + "]", then.get(i), now.get(i));
            }
        } else {
            assertThat((Object) now).as(where).isEqualTo(then);
        }
    }

    private static List<JsonNode> documents(String text) throws IOException {
        return new ObjectMapper()
                .readValues(new ObjectMapper().createParser(text), JsonNode.class)
                .readAll();
    }

    private static String token(Release release, String name) throws IOException {
        return Files.readString(release.fixture(name + ".token")).strip();
    }

    private void unpack(Release release, String directory) {
        String archive = release.fixture("directories.tar.gz").toString();
        Tools.run(user.inHome(new ProcessBuilder("tar", "xzf", archive, directory)), new byte[0])
                .ok();
    }
}
