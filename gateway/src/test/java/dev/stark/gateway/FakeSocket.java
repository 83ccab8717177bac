package dev.stark.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.protocol.Json;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import java.lang.reflect.Proxy;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;

/** The node's end of a WebSocket to the gateway, with no network. */
final class FakeSocket {
    /** Completes with the code that the gateway closed it with. */
    final CompletableFuture<Integer> closed = new CompletableFuture<>();

    private final BlockingQueue<ToNode> received = new LinkedBlockingQueue<>();
    private final Session.Listener gateway;
    private volatile CompletableFuture<Void> reading = CompletableFuture.allOf();

    FakeSocket(Session.Listener gateway) {
        this.gateway = gateway;
        gateway.onWebSocketOpen((Session) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Session.class}, (session, method, arguments) -> {
                    if (method.getName().equals("sendText")) {
                        receive((String) arguments[0], (Callback) arguments[1]);
                    } else if (method.getName().equals("close")) {
                        closed.complete((Integer) arguments[0]);
                    }
                    return null;
                }));
    }

    void send(ToServer frame) {
        gateway.onWebSocketText(Json.text(frame));
    }

    ToNode next() throws InterruptedException {
        ToNode frame = received.poll(30, TimeUnit.SECONDS);
        assertThat(frame).as("the next frame").isNotNull();
        return frame;
    }

    /** Skips the frames of other types. */
    <T> T next(Class<T> type) throws InterruptedException {
        ToNode frame = next();
        return type.isInstance(frame) ? type.cast(frame) : next(type);
    }

    /** The next frame arrives, but the gateway is not told that it was sent until the result is completed. */
    CompletableFuture<Void> stall() {
        reading = new CompletableFuture<>();
        return reading;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Jetty's callback does not throw.
    private void receive(String text, Callback sent) {
        CompletableFuture<Void> read = reading;
        received.add(Json.parse(text.getBytes(UTF_8), ToNode.class).orElseThrow());
        read.thenRun(sent::succeed);
    }
}
