package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the server does with HTTP itself, whatever the route. */
class HttpIT {
    private final Api api = SharedDev.get().api();

    @Test
    void bodiesThatNeverComeHoldNoThreadAndPastTheLimitOfCallsTheNextIsRefusedAtOnce() throws IOException {
        try (Lifetime sockets = new Lifetime()) {
            for (int i = 1; i <= 2048; i++) {
                send(sockets.own(connect()), "POST /api/secrets", "Content-Length: 100\r\n\r\n{");
                if (i % 256 == 0) {
                    api.get("/live").data(200);
                }
            }
            Api.Answer refused =
                    Tools.eventually().until(() -> api.get("/api/secrets"), answer -> answer.status() == 429);
            assertThat(refused.headers().firstValue("Retry-After")).contains("1");
            assertThat(api.get("/metrics").text()).contains("stark_requests_total{door=\"rest\",status=\"429\"}");
            api.get("/api/status").data(200);
        }
        Tools.eventually().until(() -> api.get("/api/secrets").status() == 200);
    }

    @Test
    void aBodyMayComeInPiecesAndOneThatIsCutShortChangesNothing() throws IOException {
        String namespace = SharedDev.get().newNamespace();
        String body = "{\"name\":\"slow\",\"data\":{\"k\":\"v\"}}";
        try (Socket cut = connect()) {
            send(cut, "POST /api/secrets?namespace=" + namespace, "Content-Length: 99\r\n\r\n" + body);
            cut.shutdownOutput();
            assertThat(replyOn(cut)).startsWith("HTTP/1.1 400");
        }
        try (Socket slow = connect()) {
            send(slow, "POST /api/secrets?namespace=" + namespace, "Transfer-Encoding: chunked\r\n\r\n");
            for (int i = 0; i < body.length(); i++) {
                slow.getOutputStream().write(("1\r\n" + body.charAt(i) + "\r\n").getBytes(UTF_8));
            }
            slow.getOutputStream().write("0\r\n\r\n".getBytes(UTF_8));
            assertThat(replyOn(slow)).startsWith("HTTP/1.1 201");
        }
    }

    @Test
    void headAnswersAsGetDoesWithNoBodyEvenForAStream() throws IOException {
        for (String path : List.of("/api/namespaces", "/api/backup")) {
            try (Socket socket = connect()) {
                send(socket, "HEAD " + path, "\r\n");
                assertThat(replyOn(socket)).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
            }
        }
    }

    @Test
    void aMalformedHeaderDoesNotLeaveARotationOfTheMasterKeyInProgress() {
        for (int time = 0; time < 2; time++) {
            api.send("POST", "/api/keys/rotate", "{}", "Idempotency-Key", "has a space")
                    .error(400, "VALIDATION_ERROR");
        }
    }

    @Test
    void aBodyThatCannotBeParsedIsNotQuotedInTheServersLog() throws IOException {
        for (String body : List.of("{'name':'db','data':{'k':CANARY}}", "{'name':'db','data':{'k':['CANARY']}}")) {
            api.send("POST", "/api/secrets", body).error(400, "VALIDATION_ERROR");
        }

        assertThat(SharedDev.get().data().resolve("stark.log")).content().doesNotContain("CANARY");
    }

    @Test
    void aWrongMethodIsToldTheRightOnes() {
        Api.Answer answer = api.send("PUT", "/api/secrets", "{}");
        answer.error(405, "METHOD_NOT_ALLOWED");
        assertThat(answer.headers().firstValue("Allow")).contains("GET, POST");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/api/secrets?namespace=%zzhunter2",
                "/api/secrets/name/hunter2%2Fx",
                "/api/secrets/name/%ffhunter2"
            })
    void aMalformedAddressIsRefusedInTheEnvelopeAndNotQuoted(String target) throws IOException {
        try (Socket socket = connect()) {
            send(socket, "GET " + target, "\r\n");
            assertThat(replyOn(socket))
                    .startsWith("HTTP/1.1 400")
                    .contains("VALIDATION_ERROR")
                    .doesNotContain("hunter2");
        }
    }

    private Socket connect() throws IOException {
        Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort());
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        return socket;
    }

    private void send(Socket socket, String request, String rest) throws IOException {
        socket.getOutputStream()
                .write((request + " HTTP/1.1\r\nHost: x\r\nConnection: close\r\nAuthorization: Bearer " + api.token()
                                + "\r\n" + rest)
                        .getBytes(UTF_8));
    }

    private static String replyOn(Socket socket) throws IOException {
        return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
}
