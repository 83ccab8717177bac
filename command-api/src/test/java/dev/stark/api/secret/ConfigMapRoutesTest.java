package dev.stark.api.secret;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(InMemoryServer.Shared.class)
class ConfigMapRoutesTest {
    private final InMemoryServer server;
    private final Api api;
    private final String in;

    ConfigMapRoutesTest(InMemoryServer server) {
        this.server = server;
        this.api = server.admin;
        this.in = "?namespace=" + server.newNamespace();
    }

    private Api.Answer create(String name, String rest) {
        return api.send("POST", "/api/config-maps" + in, "{'name':'" + name + "'" + rest + "}");
    }

    private JsonNode get(String name) {
        return api.get("/api/config-maps/name/" + name + in).data(200).get("configMap");
    }

    private static String keys(int count) {
        return IntStream.range(0, count).mapToObj(i -> "'k" + i + "':''").collect(joining(",", ",'data':{", "}"));
    }

    @Test
    void valuesComeBackAsTheyWentInAndAChangeKeepsTheOtherKeys() {
        create("a", ",'data':{'_helpers.tpl':'x\\n','empty':'','1st':'gone'},'binaryData':{'logo':'AP8='}")
                .data(201);
        api.send("PATCH", "/api/config-maps/name/a" + in, "{'data':{'1st':null,'new':'é'}}")
                .data(200);

        JsonNode configMap = get("a");

        assertThat(configMap.get("data")).hasToString("{\"_helpers.tpl\":\"x\\n\",\"empty\":\"\",\"new\":\"é\"}");
        assertThat(configMap.get("binaryData")).hasToString("{\"logo\":\"AP8=\"}");
        assertThat(configMap.get("version").asInt()).isEqualTo(2);
    }

    @Test
    void oneMayHaveNoKeysOrAThousand() {
        create("none", "").data(201);
        create("many", keys(1024)).data(201);

        assertThat(get("none").get("keys")).isEmpty();
        assertThat(get("many").get("data")).hasSize(1024);
        assertThat(create("more", keys(1025)).error(400, "VALIDATION_ERROR").toString())
                .contains("at most 1024 keys");
    }

    @Test
    void aSecretOfTheSameNameIsAnotherThingAndNeitherKindsRoutesReachTheOther() {
        api.send("POST", "/api/secrets" + in, "{'name':'app','data':{'k':'CANARY'}}")
                .data(201);
        api.get("/api/config-maps/name/app" + in).error(404, "NOT_FOUND");
        api.send("PATCH", "/api/config-maps/name/app" + in, "{'data':{'a':'b'}}")
                .error(404, "NOT_FOUND");
        api.send("DELETE", "/api/config-maps/name/app" + in, "").error(404, "NOT_FOUND");
        create("app", ",'data':{'k':'plain'}").data(201);

        assertThat(get("app").at("/data/k").asText()).isEqualTo("plain");
        for (String query : new String[] {"", "&pageSize=1", "&search=app", "&type=opaque"}) {
            JsonNode secrets = api.get("/api/secrets" + in + query).data(200);
            assertThat(secrets.get("secrets"))
                    .singleElement()
                    .extracting(secret -> secret.get("name").asText())
                    .isEqualTo("app");
            assertThat(secrets.get("total").asInt()).isOne();
        }
        assertThat(api.get("/api/config-maps" + in).data(200).get("configMaps")).hasSize(1);
        api.get("/api/secrets/name/configmap:app" + in).error(400, "VALIDATION_ERROR");
        api.send("POST", "/api/secrets" + in, "{'name':'configmap:other','data':{'k':'CANARY'}}")
                .error(400, "VALIDATION_ERROR");
        api.send("POST", "/api/pods" + in, "{'command':['a'],'secrets':['configmap:app']}")
                .error(400, "VALIDATION_ERROR");
    }

    @Test
    void aViewerReadsOnlyThoseOfItsOwnNamespaces() {
        create("app", ",'data':{'k':'v'}").data(201);
        Api other = server.newToken("viewer", server.newNamespace());

        other.get("/api/config-maps/name/app" + in).error(403, "FORBIDDEN");
        assertThat(other.get("/api/config-maps").data(200).get("configMaps")).isEmpty();
    }

    @Test
    void aServiceNeedsItsConfigMapAndKeepsItFromBeingDeletedOrBroken() {
        String service = "{'name':'web','command':['a'],'secretEnv':[{'name':'V','configMap':'app','key':'k'}]}";
        assertThat(api.send("POST", "/api/services" + in, service).text()).contains("has no ConfigMap \\\"app\\\"");
        create("app", ",'data':{'k':'v'}").data(201);

        JsonNode view =
                api.send("POST", "/api/services" + in, service).data(201).get("service");

        assertThat(view.get("secrets")).isEmpty();
        assertThat(view.get("configMaps")).hasToString("[\"app\"]");
        assertThat(view.toString()).doesNotContain("configmap:");
        assertThat(api.get("/api/pods" + in).text())
                .contains("\"configMaps\":[\"app\"]")
                .doesNotContain("configmap:");
        assertThat(api.send("DELETE", "/api/config-maps/name/app" + in, "")
                        .error(409, "CONFLICT")
                        .get("message")
                        .asText())
                .startsWith("ConfigMap \"app\" is used by service \"web\"");
        assertThat(api.send("PUT", "/api/config-maps/name/app" + in, "{}").text())
                .contains("this would break service");
    }
}
