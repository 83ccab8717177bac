package dev.stark.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.protocol.Json;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs the command in this JVM against a loopback server that records its requests and gives prepared replies. */
public final class FakeCluster implements BeforeEachCallback, AfterEachCallback {
    private static final String NOT_FOUND =
            "{'success':false,'error':{'code':'NOT_FOUND','message':'no reply is prepared'}}";

    /** @param line the method and the target, as {@code GET /api/pods?namespace=default} */
    public record Received(String line, JsonNode body) {}

    public record Result(int code, String out, String err) {
        public String ok() {
            assertThat(code).as("exit code; %s%s", out, err).isZero();
            return out;
        }

        /** Returns the one line of explanation. */
        public String fails(int expected) {
            assertThat(code).as("exit code; %s%s", out, err).isEqualTo(expected);
            assertThat(err).hasLineCount(1);
            return err;
        }
    }

    public final List<Received> received = new CopyOnWriteArrayList<>();
    private final Map<String, String> replies = new ConcurrentHashMap<>();
    private HttpServer server;
    private Path home;

    /** With single quotes for double ones. */
    public static JsonNode json(String text) {
        return Json.parse(text.replace('\'', '"').getBytes(UTF_8), JsonNode.class)
                .orElseThrow();
    }

    @Override
    public void beforeEach(ExtensionContext context) throws IOException {
        home = Files.createTempDirectory("stark-cli-");
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", this::answer);
        server.start();
    }

    @Override
    public void afterEach(ExtensionContext context) throws IOException {
        server.stop(0);
        PrivateFiles.deleteTree(home);
    }

    /** @param request the method and the path */
    public void reply(String request, String data) {
        replies.put(request, "{'success':true,'data':" + data + "}");
    }

    public Result run(String line, String input) {
        return run(line, input.getBytes(UTF_8));
    }

    public Result run(String line, byte[] input) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        String url = "http://127.0.0.1:" + server.getAddress().getPort();
        Map<String, String> env = Map.of("HOME", home.toString(), "STARK_URL", url, "STARK_TOKEN", "token");
        Terminal terminal = Terminal.of(new ByteArrayInputStream(input), out, err, env);
        int code = StarkCli.run(terminal, ServerExtensions.NONE, line.split(" ", -1));
        return new Result(code, out.toString(UTF_8), err.toString(UTF_8));
    }

    public JsonNode lastBody() {
        return received.get(received.size() - 1).body();
    }

    public List<String> writes() {
        return received.stream()
                .map(Received::line)
                .filter(line -> !line.startsWith("GET"))
                .toList();
    }

    private void answer(HttpExchange exchange) throws IOException {
        String method = exchange.getRequestMethod();
        JsonNode body = Json.parse(exchange.getRequestBody().readAllBytes(), JsonNode.class)
                .orElse(Json.object());
        received.add(new Received(method + " " + exchange.getRequestURI(), body));
        String reply = replies.get(method + " " + exchange.getRequestURI().getPath());
        byte[] bytes = Json.bytes(json(reply == null ? NOT_FOUND : reply));
        exchange.getResponseHeaders().set("Content-Type", "application/json");
        exchange.sendResponseHeaders(reply == null ? 404 : 200, bytes.length);
        exchange.getResponseBody().write(bytes);
        exchange.close();
    }
}
