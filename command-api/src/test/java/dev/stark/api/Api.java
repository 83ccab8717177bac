package dev.stark.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** The REST API, raw. Single quotes in a body stand for double ones. */
public record Api(String url, String token, HttpClient http) {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public Api(String url, String token) {
        this(url, token, HTTP);
    }

    public static Api of(int port, Path dataDirectory) {
        try {
            return new Api(
                    "http://127.0.0.1:" + port,
                    Files.readString(dataDirectory.resolve("admin.token")).strip());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Answer get(String path) {
        return send("GET", path, "");
    }

    public Answer send(String method, String path, String body, String... headers) {
        return sendAsync(method, path, body, headers).join();
    }

    public CompletableFuture<Answer> sendAsync(String method, String path, String body, String... headers) {
        return sendAsync(method, path, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')), headers);
    }

    public CompletableFuture<Answer> sendAsync(
            String method, String path, HttpRequest.BodyPublisher body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                .method(method, body)
                .timeout(Duration.ofSeconds(60))
                .header("Content-Type", "application/json");
        if (token != null) {
            request.header("Authorization", "Bearer " + token);
        }
        if (headers.length > 0) {
            request.headers(headers);
        }
        return http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .thenApply(response -> new Answer(response.statusCode(), response.body(), response.headers()));
    }

    public record Answer(int status, String text, java.net.http.HttpHeaders headers) {
        public JsonNode data(int expected) {
            return envelope(expected, true).get("data");
        }

        public JsonNode error(int expected, String code) {
            JsonNode error = envelope(expected, false).get("error");
            assertThat(error.get("code").asText()).as(text).isEqualTo(code);
            return error;
        }

        private JsonNode envelope(int expected, boolean success) {
            assertThat(status).as(text).isEqualTo(expected);
            JsonNode json = Json.parse(text.getBytes(UTF_8), JsonNode.class).orElseThrow();
            assertThat(json.get("success").asBoolean()).isEqualTo(success);
            return json;
        }
    }
}
