package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.protocol.Json;
import dev.stark.server.harness.SharedDev;
import org.junit.jupiter.api.Test;

/** The calls that Kafka UI makes to a schema registry. */
class RegistryIT {
    private static final String SUBJECT = "stark.events-value";

    private final Api api = SharedDev.get().api();

    @Test
    void anIdLeadsBackToItsSubjectAndVersion() {
        JsonNode latest = json(api.get("/registry/subjects/" + SUBJECT + "/versions/latest"), 200);
        String byId = "/registry/schemas/ids/" + latest.get("id");
        assertThat(json(api.get(byId + "/versions"), 200))
                .hasToString("[{\"subject\":\"" + SUBJECT + "\",\"version\":" + latest.get("version") + "}]");
        assertThat(json(api.get(byId + "/subjects"), 200)).hasToString("[\"" + SUBJECT + "\"]");
        for (String path : new String[] {"/registry/config", "/registry/config/" + SUBJECT + "?defaultToGlobal=true"}) {
            assertThat(json(api.get(path), 200).get("compatibilityLevel").asText())
                    .isEqualTo("BACKWARD_TRANSITIVE");
        }
    }

    @Test
    void everyErrorHasTheRegistrysCodeAndMessage() {
        assertError(api.get("/registry/schemas/ids/1/versions"), 404, 40403);
        assertError(api.get("/registry/config/other"), 404, 40401);
        assertError(api.get("/registry/contexts"), 404, 404);
        assertError(api.send("PUT", "/registry/config", "{}"), 405, 405);
        assertError(new Api(api.url(), null).get("/registry/config"), 401, 401);
        assertError(new Api(api.url(), "wrong").get("/registry/subjects"), 401, 401);
        assertThat(new Api(api.url(), null).get("/api/secrets").text()).doesNotContain("error_code");
    }

    private static void assertError(Api.Answer answer, int status, int code) {
        JsonNode error = json(answer, status);
        assertThat(error.path("error_code").asInt()).as(answer.text()).isEqualTo(code);
        assertThat(error.path("message").asText()).isNotEmpty();
    }

    private static JsonNode json(Api.Answer answer, int status) {
        assertThat(answer.status()).as(answer.text()).isEqualTo(status);
        return Json.parse(answer.text().getBytes(UTF_8), JsonNode.class).orElseThrow();
    }
}
