package dev.stark.api.secret;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(InMemoryServer.Shared.class)
class SecretRoutesTest {
    private final InMemoryServer server;
    private final Api api;
    private final String in;
    private final String db;

    SecretRoutesTest(InMemoryServer server) {
        this.server = server;
        api = server.admin;
        in = "?namespace=" + server.newNamespace();
        db = "/api/secrets/name/db" + in;
    }

    private Api.Answer create(String fields, String... headers) {
        return api.send("POST", "/api/secrets" + in, "{" + fields + "}", headers);
    }

    private static List<Api.Answer> together(int clients, IntFunction<CompletableFuture<Api.Answer>> request) {
        return IntStream.range(0, clients).mapToObj(request).toList().stream()
                .map(CompletableFuture::join)
                .toList();
    }

    @Test
    void theReplyHasTheFieldsFlatAndUnderSecret() {
        Api.Answer answer = create(
                "'name':'db','type':'opaque','data':{'a':'héllo'},'injection':{'mode':'env','prefix':'DB_'}",
                "X-Correlation-ID",
                "abc");
        JsonNode data = answer.data(201);
        for (String field : List.of(
                "id",
                "name",
                "namespace",
                "type",
                "keyCount",
                "injection",
                "version",
                "createdBy",
                "createdAt",
                "updatedAt")) {
            assertThat(data.get(field))
                    .as(field)
                    .isNotNull()
                    .isEqualTo(data.get("secret").get(field));
        }
        assertThat(UUID.fromString(data.get("id").asText()).version()).isEqualTo(4);
        assertThat(data.get("keys")).hasToString("[{\"name\":\"a\",\"size\":6,\"target\":\"DB_A\"}]");
        assertThat(answer.headers().firstValue("X-Correlation-ID")).contains("abc");
        assertThat(api.send("DELETE", db, "").data(200).get("deleted").asBoolean())
                .isTrue();
        api.get(db).error(404, "NOT_FOUND");
    }

    @Test
    void ofThirtyTwoClientsCreatingOneNameExactlyOneWins() {
        List<Api.Answer> answers = together(
                32, i -> api.sendAsync("POST", "/api/secrets" + in, "{'name':'db','data':{'k" + i + "':'v'}}"));
        assertThat(answers).filteredOn(answer -> answer.status() == 409).hasSize(31);
        assertThat(answers)
                .filteredOn(answer -> answer.status() == 201)
                .singleElement()
                .satisfies(winner -> assertThat(api.get(db).data(200).get("secret"))
                        .isEqualTo(winner.data(201).get("secret")));
    }

    @Test
    void concurrentMergesAllSurviveAndReplacingIsExplicit() {
        create("'name':'db','data':{'a':'1','b':'2'}").data(201);
        List<Api.Answer> answers = together(20, i -> api.sendAsync("PATCH", db, "{'data':{'k" + i + "':'v'}}"));
        assertThat(answers)
                .map(answer -> answer.data(200).get("version").asInt())
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.rangeClosed(2, 21).boxed().toList());
        assertThat(api.send("PATCH", db, "{'data':{'a':null}}")
                        .data(200)
                        .get("keyCount")
                        .asInt())
                .isEqualTo(21);
        assertThat(api.send("PUT", db, "{'data':{'b':'2'}}")
                        .data(200)
                        .get("keyCount")
                        .asInt())
                .isEqualTo(1);
        JsonNode same = api.send("PATCH", db, "{'binaryData':{'b':'Mg=='}}").data(200);
        assertThat(same.get("changed").asBoolean()).isFalse();
        assertThat(same.get("version").asInt()).isEqualTo(23);
    }

    @Test
    void aRetryWithItsIdempotencyKeyGetsTheFirstAnswerAndChangesNothing() {
        String key = UUID.randomUUID().toString();
        create("'name':'db','data':{'a':'1'}").data(201);
        JsonNode first = api.send("PATCH", db, "{'data':{'a':'2'}}", "Idempotency-Key", key)
                .data(200);
        api.send("PATCH", db, "{'data':{'a':'3'}}").data(200);
        assertThat(api.send("PATCH", db, "{'data':{'a':'2'}}", "Idempotency-Key", key)
                        .data(200))
                .isEqualTo(first);
        api.send("PATCH", db, "{'data':{'a':'other'}}", "Idempotency-Key", key).error(409, "CONFLICT");
        assertThat(api.get(db).data(200).get("version").asInt()).isEqualTo(3);
        api.send("DELETE", db, "", "Idempotency-Key", key + "2").data(200);
        api.send("DELETE", db, "", "Idempotency-Key", key + "2").data(200);
    }

    @Test
    void ofADeleteAndABindingThatRaceExactlyOneWins() {
        for (int round = 0; round < 10; round++) {
            String name = "s" + round;
            create("'name':'" + name + "','data':{'a':'1'}").data(201);
            CompletableFuture<Api.Answer> bind = api.sendAsync(
                    "POST",
                    "/api/services" + in,
                    "{'name':'%s','command':['true'],'secrets':['%1$s'],'scheduling':{'nodeSelector':{'on':'none'}}}"
                            .formatted(name));
            Api.Answer delete = api.send("DELETE", "/api/secrets/name/" + name + in, "");
            if (delete.status() == 200) {
                assertThat(bind.join()
                                .error(404, "MISSING_SECRETS")
                                .at("/details/missing/0")
                                .asText())
                        .isEqualTo(name);
            } else {
                bind.join().data(201);
                assertThat(delete.error(409, "CONFLICT").get("message").asText())
                        .contains("service \"" + name + "\"");
            }
        }
    }

    @Test
    void aMebibyteIsTakenHoweverItIsSpelledAndOneByteMoreIsNot() {
        create("'name':'db','data':{'k':'" + "\\u0001".repeat(1 << 20) + "'}").data(201);
        api.send("PATCH", db, "{'data':{'l':'x'}}").error(413, "PAYLOAD_TOO_LARGE");
        create("'name':'wide','data':{'k':'" + "€".repeat(1_000_000) + "'}").error(413, "PAYLOAD_TOO_LARGE");
        create("'name':'many','data':{"
                        + IntStream.range(0, 65)
                                .mapToObj(i -> "'k" + i + "':''")
                                .collect(joining(",")) + "}")
                .error(400, "VALIDATION_ERROR");
    }

    @Test
    void anOversizeBodyIsRefusedWithOrWithoutALength() throws IOException {
        try (Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort())) {
            socket.getOutputStream()
                    .write(("POST /api/secrets HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer " + api.token()
                                    + "\r\nContent-Length: 9999999999\r\n\r\n")
                            .getBytes(UTF_8));
            assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 413");
        }
        api.sendAsync(
                        "POST",
                        "/api/namespaces",
                        HttpRequest.BodyPublishers.ofInputStream(
                                () -> new ByteArrayInputStream(new byte[256 * 1024 + 1])))
                .join()
                .error(413, "PAYLOAD_TOO_LARGE");
    }

    @Test
    void allFaultsAreReportedAtOnce() {
        JsonNode error = create(
                        "'name':'X','type':'basic-auth','data':{'username':'u'},'injection':{'mode':'volume','mountPath':'relative'}")
                .error(400, "VALIDATION_ERROR");
        assertThat(error.at("/details/errors").findValuesAsText("field"))
                .containsExactlyInAnyOrder("name", "injection.mountPath", "data.password");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'name':'db','data':{'k':CANARY}} | body: is not valid JSON at line 1
            {'name':'db','data':{'k':'CANARY | body: is not valid JSON
            {'name':'db','data':{'k':'CANARY'}} 'CANARY' | body: must be one JSON object
            'CANARY' | body: must be one JSON object
            null | body: must be a JSON object
            `` | body: must be one JSON object
            {'name':'db','data':{'k':'CANARY','k':'CANARY'}} | data.k: is given twice
            {'name':'db','name':'CANARY'} | name: is given twice
            {'name':'db','data':{'k':'v'},'dat':'CANARY'} | dat: is not a field
            {'name':'db','data':'CANARY'} | data: must be an object
            {'name':'db','data':{'k':['CANARY']}} | data.k: must be a string
            {'name':'db','data':{'k':123}} | data.k: must be a string
            {'name':'db','data':{'k':null}} | data.k: cannot hold null
            {'name':'db','data':{'k':'CANARY\\ud800'}} | data.k: holds half of a surrogate pair
            {'name':'db','data':{'CANARY =':'v'}} | data: each key must be
            {'name':'db','binaryData':{'k':'CANARY!'}} | binaryData.k: must be base64
            {'name':'db','x':[[[[[[[[[[[['CANARY']]]]]]]]]]]]} | body: is past a limit
            {'name':'db','data':{'k':'v'},'injection':{'mode':'env','keyMapping':{}}} | write a mapping with '='
            {'name':'db','data':{'k':'v'},'injection':{'mode':'env','preserveKeys':'CANARY'}} | injection.preserveKeys: must be true or false
            {'name':'db','data':{}} | data: a secret needs at least one key
            """)
    void badInputIsNamedAndNeverQuoted(String body, String explanation) {
        Api.Answer answer = api.send("POST", "/api/secrets" + in, body);
        assertThat(answer.error(400, "VALIDATION_ERROR").get("message").asText())
                .contains(explanation);
        assertThat(answer.text() + server.log()).doesNotContain("CANARY");
        api.get(db).error(404, "NOT_FOUND");
    }

    @Test
    void aWriteWithAMisplacedNamespaceIsRefusedAndNotAppliedToTheDefault() {
        for (String query : List.of("?namepsace=x", "?namespace=", in + "&namespace=default")) {
            api.send("DELETE", "/api/secrets/name/db" + query, "").error(400, "VALIDATION_ERROR");
        }
        api.send("DELETE", "/api/secrets/name/db", "{'namespace':'x'}").error(400, "VALIDATION_ERROR");
        api.send("OPTIONS", "/api/secrets", "").error(405, "METHOD_NOT_ALLOWED");
    }

    @Test
    void manySmallBodiesOfUnknownLengthAreTakenAtOnce() {
        together(
                        32,
                        i -> api.sendAsync(
                                "POST",
                                "/api/secrets" + in,
                                HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(
                                        ("{\"name\":\"s" + i + "\",\"data\":{\"k\":\"" + "v".repeat(i * 500) + "\"}}")
                                                .getBytes(UTF_8)))))
                .forEach(answer -> answer.data(201));
    }

    @Test
    void aRepeatGetsItsFirstAnswerEvenIfItNoLongerFits() {
        String key = UUID.randomUUID().toString();
        create("'name':'db','data':{'a':'1','b':'2'}").data(201);
        api.send("PATCH", db, "{'data':{'a':null}}", "Idempotency-Key", key).data(200);
        api.send("PUT", db, "{'data':{'a':'1'}}").data(200);
        assertThat(api.send("PATCH", db, "{'data':{'a':null}}", "Idempotency-Key", key)
                        .data(200)
                        .get("version")
                        .asInt())
                .isEqualTo(2);
        api.send("PATCH", db, "{'data':{'a':null}}", "Idempotency-Key", key + "new")
                .error(400, "VALIDATION_ERROR");
    }

    @Test
    void aListIsFilteredByTypeAndByAPartOfTheNameAndCountsOnlyWhatMatches() {
        create("'name':'db-login','type':'basic-auth','data':{'username':'u','password':'p'}")
                .data(201);
        create("'name':'db-url','data':{'k':'v'}").data(201);
        create("'name':'other','data':{'k':'v'}").data(201);

        JsonNode page = api.get("/api/secrets" + in + "&search=DB&pageSize=1").data(200);

        assertThat(page.get("total").asInt()).isEqualTo(2);
        assertThat(page.get("secrets"))
                .map(secret -> secret.get("name").asText())
                .containsExactly("db-login");
        assertThat(api.get("/api/secrets" + in + "&search=db&type=opaque")
                        .data(200)
                        .get("secrets"))
                .map(secret -> secret.get("name").asText())
                .containsExactly("db-url");
        assertThat(api.get("/api/secrets" + in + "&expiringWithin=60").data(200).get("secrets"))
                .isEmpty();
    }

    @Test
    void aSettingAloneMakesAVersionAndStaysWhenALaterRequestLeavesItOut() {
        create("'name':'db','data':{'a':'1'}").data(201);

        assertThat(api.send("PATCH", db, "{'immutable':true}")
                        .data(200)
                        .get("version")
                        .asInt())
                .isEqualTo(2);

        JsonNode same = api.send("PUT", db, "{'data':{'a':'1'}}").data(200);
        assertThat(same.get("changed").asBoolean()).isFalse();
        assertThat(same.get("immutable").asBoolean()).isTrue();
        api.send("PATCH", db, "{'data':{'a':'2'}}").error(409, "CONFLICT");
    }

    @Test
    void aRollbackRepeatsAnOldVersionAndTheNextWriteIsNoRollback() {
        create("'name':'db','data':{'a':'1'}").data(201);
        api.send("PUT", db, "{'data':{'b':'2'}}").data(200);

        api.send("POST", "/api/secrets/name/db/rollback" + in, "{'version':1}").data(200);
        assertThat(api.send("PUT", db, "{'data':{'a':'1'}}")
                        .data(200)
                        .get("changed")
                        .asBoolean())
                .isFalse();
        api.send("PATCH", db, "{'data':{'c':'3'}}").data(200);

        assertThat(api.get("/api/secrets/name/db/history" + in).data(200).get("versions"))
                .map(version -> version.path("restoredFrom").asInt())
                .containsExactly(0, 0, 1, 0);
    }

    @Test
    void aValueReachesNoTopicAndNoLogInPlaintext() {
        create("'name':'db','data':{'k':'PLAINTEXT-1'}").data(201);
        api.send("PATCH", db, "{'data':{'k':'PLAINTEXT-2'}}").data(200);

        assertThat(server.cluster.topics.textOfAll())
                .contains(in.substring(in.indexOf('=') + 1))
                .doesNotContain("PLAINTEXT-", api.token());
        assertThat(server.log()).isNotEmpty().doesNotContain("PLAINTEXT-", api.token());
    }

    @Test
    void aListIsWholeUnlessAPageIsAskedFor() {
        together(120, i -> api.sendAsync("POST", "/api/secrets" + in, "{'name':'s%03d','data':{'k':'v'}}".formatted(i)))
                .forEach(answer -> answer.data(201));
        assertThat(api.get("/api/secrets" + in).data(200).get("secrets")).hasSize(120);
        JsonNode page = api.get("/api/secrets" + in + "&page=3&pageSize=50").data(200);
        assertThat(page.get("total").asInt()).isEqualTo(120);
        assertThat(page.get("secrets"))
                .hasSize(20)
                .first()
                .satisfies(secret -> assertThat(secret.get("name").asText()).isEqualTo("s100"));
        assertThat(api.get("/api/secrets" + in + "&type=tls").data(200).get("secrets"))
                .isEmpty();
        api.get("/api/secrets" + in + "&page=0").error(400, "VALIDATION_ERROR");
    }

    @Test
    void whatIsNotOfferedIsRefusedByNameInTheEnvelope() {
        assertThat(api.send("POST", "/api/services" + in, "{'name':'s','command':['true'],'ingressPort':80}")
                        .error(400, "VALIDATION_ERROR")
                        .get("message")
                        .asText())
                .startsWith("ingressPort");
        api.get("/api/nothing").error(404, "NOT_FOUND");
        api.send("PUT", "/api/secrets", "{}").error(405, "METHOD_NOT_ALLOWED");
        api.get("/api/secrets/name/a%2Fb").error(400, "VALIDATION_ERROR");
        api.get("/api/secrets?namespace=_cluster").error(400, "VALIDATION_ERROR");
    }
}
