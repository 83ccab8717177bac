package dev.stark.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.access.Access;
import dev.stark.api.route.Route;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.input.EnumNames;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Every route and the node link check their caller, as the OpenAPI document says. */
@ExtendWith(InMemoryServer.Shared.class)
class RouteGuardsTest {
    private final CommandApi server;
    private final Api api;

    RouteGuardsTest(InMemoryServer shared) {
        server = shared.wiring;
        api = shared.admin;
    }

    @Test
    void everyRouteRefusesAMissingOrWrongToken() throws Exception {
        List<Route> routes = server.routes();
        String joinToken = api.send("POST", "/api/nodes/tokens", "{'name':'n'}")
                .data(201)
                .get("token")
                .asText();
        assertThat(routes)
                .map(route -> route.method() + " " + route.path())
                .as("the routes, each of which needs a row in AccessTable")
                .containsExactlyInAnyOrderElementsOf(AccessTable.routes());
        assertThat(routes)
                .filteredOn(route -> route.access() == Access.ANYONE)
                .map(Route::path)
                .containsExactlyInAnyOrder("/health", "/live", "/ready", "/", "/node", "/web/{folder}/{name}");
        for (Route route : routes) {
            String path = route.path()
                    .replace("{folder}/{name}", "common/style.css")
                    .replace("{name}", "default")
                    .replace("{number}", "1")
                    .replace("{id}", UUID.randomUUID().toString());
            Api.Answer anonymous = new Api(api.url(), null).send(route.method(), path, "");
            if (route.access() == Access.ANYONE) {
                assertThat(anonymous.status()).as(path).isEqualTo(200);
                continue;
            }
            anonymous.error(401, "AUTHENTICATION_REQUIRED");
            for (String wrong : List.of(
                    Bearer.newAccessToken(),
                    Bearer.hash(api.token()),
                    Set.of(Access.JOINING_NODE, Access.MASTER_KEY, Access.SUBSCRIBER, Access.SIGN_IN_LINK)
                                    .contains(route.access())
                            ? api.token()
                            : joinToken)) {
                new Api(api.url(), wrong).send(route.method(), path, "").error(401, "TOKEN_INVALID");
            }
        }

        String enrolment =
                "{'publicKey':'%s','profile':{'runtimeType':'node','cpu':1,'memory':1,'pods':1,'runsPacks':false}}";
        Api joining = new Api(api.url(), joinToken);
        joining.send(
                        "POST",
                        Link.ENROL_PATH,
                        enrolment.formatted(Base64.getEncoder().encodeToString(new byte[32])))
                .error(400, "VALIDATION_ERROR");
        String key = Base64.getEncoder().encodeToString(new NodeKey(NodeKey.newPrivateKey()).publicKey());
        UUID node = UUID.fromString(joining.send("POST", Link.ENROL_PATH, enrolment.formatted(key))
                .data(201)
                .get("nodeId")
                .asText());
        ToServer hello = new ToServer.Hello(node, new Profile("node", 1, 1, 1, false));
        String zeros = Base64.getEncoder().encodeToString(new byte[32]);
        assertThat(talk(hello, new ToServer.Proof(zeros))).containsExactly("Challenge", "closed " + Link.REFUSED);
        assertThat(talk(hello, new ToServer.Heartbeat())).containsExactly("Challenge", "closed " + Link.REFUSED);
        assertThat(talk(new ToServer.Proof(zeros))).containsExactly("closed " + Link.REFUSED);
    }

    @Test
    void theOpenApiDocumentIsThatOfTheRoutesAndTheirRecords() throws Exception {
        List<Route> routes = server.routes();
        JsonNode document = new com.fasterxml.jackson.dataformat.yaml.YAMLMapper()
                .readTree(api.get("/api/openapi.yaml").text());

        List<String> described = new ArrayList<>();
        document.get("paths")
                .forEachEntry((path, item) -> item.forEachEntry((method, operation) -> described.add(summary(
                        method.toUpperCase(Locale.ROOT) + " " + path,
                        operation.path("x-access").asText(),
                        operation
                                .path("parameters")
                                .valueStream()
                                .map(parameter -> parameter.has("$ref")
                                        ? document.at(
                                                parameter.get("$ref").asText().substring(1))
                                        : parameter)
                                .filter(parameter -> !method.equals("get")
                                        && parameter.get("in").asText().equals("query"))
                                .map(parameter -> parameter.get("name").asText())))));
        assertThat(described)
                .containsExactlyInAnyOrderElementsOf(routes.stream()
                        .map(route -> summary(route.name(), EnumNames.of(route.access()), route.parameters().stream()))
                        .toList());
        assertThat(document.findValuesAsText("$ref"))
                .allMatch(target -> document.at(target.substring(1)).isObject());
        assertThat(document.findParents("x-record"))
                .hasSizeGreaterThan(20)
                .allSatisfy(schema -> assertThat(
                                schema.get("properties").propertyStream().map(Map.Entry::getKey))
                        .as(schema.get("x-record").asText())
                        .containsExactlyInAnyOrderElementsOf(
                                Stream.of(Class.forName(schema.get("x-record").asText())
                                                .getRecordComponents())
                                        .map(java.lang.reflect.RecordComponent::getName)
                                        .toList()));
    }

    private static String summary(String route, String access, Stream<String> parameters) {
        return route + " " + access + " "
                + parameters.filter(name -> !name.equals("namespace")).sorted().toList();
    }

    /** Sends the frames on the node link, and returns the kinds of all that came back. */
    private List<String> talk(ToServer... frames) throws Exception {
        List<String> heard = new CopyOnWriteArrayList<>();
        CompletableFuture<List<String>> closed = new CompletableFuture<>();
        WebSocket socket = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .buildAsync(URI.create(api.url().replace("http", "ws") + Link.SOCKET_PATH), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
                        heard.add(Json.parse(text.toString().getBytes(UTF_8), ToNode.class)
                                .orElseThrow()
                                .getClass()
                                .getSimpleName());
                        from.request(1);
                        return null;
                    }

                    @Override
                    public CompletionStage<?> onClose(WebSocket from, int code, String reason) {
                        heard.add("closed " + code);
                        closed.complete(heard);
                        return null;
                    }
                })
                .get();
        for (ToServer frame : frames) {
            socket.sendText(Json.text(frame), true).get();
        }
        return closed.get(30, TimeUnit.SECONDS);
    }
}
