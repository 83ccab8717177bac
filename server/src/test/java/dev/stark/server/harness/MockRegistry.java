package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.SSLContext;
import org.apache.avro.Schema;

/** The one route of a schema registry that a server calls, behind TLS and basic authentication. Its ids count from 1. */
public final class MockRegistry implements AutoCloseable {
    public final List<String> subjects = new CopyOnWriteArrayList<>();
    private final HttpsServer server;

    public MockRegistry(SSLContext tls, String login) throws IOException {
        server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(tls));
        server.createContext("/subjects/", exchange -> {
            boolean allowed = ("Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8)))
                    .equals(exchange.getRequestHeaders().getFirst("Authorization"));
            new Schema.Parser()
                    .parse(Json.parse(exchange.getRequestBody().readAllBytes(), JsonNode.class)
                            .orElseThrow()
                            .get("schema")
                            .asText());
            String subject = exchange.getRequestURI().getPath().replaceAll("^/subjects/|/versions$", "");
            if (allowed && !subjects.contains(subject)) {
                subjects.add(subject);
            }
            byte[] reply =
                    Json.bytes(allowed ? Map.of("id", subjects.indexOf(subject) + 1) : Map.of("error_code", 401));
            exchange.sendResponseHeaders(allowed ? 200 : 401, reply.length);
            exchange.getResponseBody().write(reply);
            exchange.close();
        });
        server.start();
    }

    public String url() {
        return "https://127.0.0.1:" + server.getAddress().getPort();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
