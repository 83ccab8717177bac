package dev.stark.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransportTest {
    @Test
    void aWriteIsRepeatedUnderOneIdempotencyKeyUntilItIsAnswered() throws IOException {
        List<String> keys = new CopyOnWriteArrayList<>();
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            keys.add(exchange.getRequestHeaders().getFirst("Idempotency-Key"));
            if (keys.size() > 1) {
                String reply = keys.size() == 2
                        ? "{\"success\":false,\"error\":{\"details\":{\"starting\":true}}}"
                        : "{\"success\":true,\"data\":{\"deleted\":true}}";
                exchange.sendResponseHeaders(keys.size() == 2 ? 503 : 200, reply.length());
                exchange.getResponseBody().write(reply.getBytes(UTF_8));
            }
            exchange.close();
        });
        server.start();
        try {
            StarkClient client = StarkClient.connect(
                    ServerAddress.of("http://127.0.0.1:" + server.getAddress().getPort()), "token");
            assertThat(client.namespaces().delete("ns", false)).isTrue();
            assertThat(keys).hasSize(3).doesNotContainNull().containsOnly(keys.get(0));
        } finally {
            server.stop(0);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "http://stark.example:7878",
                "http://127.0.0.1.example",
                "ftp://localhost",
                "localhost:7878",
                "https://user:CANARY@host",
                ""
            })
    void anAddressThatIsUnsafeOrMalformedIsRefusedBeforeAnyConnection(String url) {
        assertThatThrownBy(() -> ServerAddress.of(url))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("https://")
                .hasMessageNotContaining("CANARY");
    }

    @Test
    void aMalformedTokenIsNotQuoted() {
        assertThatThrownBy(() -> StarkClient.connect(ServerAddress.of("http://localhost:1"), "CANARY\nmore"))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageNotContaining("CANARY");
    }
}
