package dev.stark.gateway.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stark.crypto.CommandKey;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.ChannelFrame;
import dev.stark.protocol.link.Channels;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.TlsContexts;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.peer.Announcement;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Reaches a node through the server that it is connected to: one WebSocket a task, which {@link PeerSession} answers. */
final class PeerDialer {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final CommandKey key;
    private final Map<Optional<String>, HttpClient> byPin = new ConcurrentHashMap<>();

    PeerDialer(CommandKey key) {
        this.key = key;
    }

    TaskTarget.Opener through(Announcement server, UUID nodeId) {
        return (task, caller) -> {
            Tunnel tunnel = new Tunnel();
            Channel channel = tunnel.channels.open(1, task);
            tunnel.socket = dial(server, "?node=" + nodeId + "&caller=" + caller, tunnel);
            tunnel.send(new ToNode.Open(channel.id(), task));
            return channel;
        };
    }

    private WebSocket dial(Announcement server, String query, Tunnel tunnel) throws IOException {
        try {
            return byPin.computeIfAbsent(Optional.ofNullable(server.getPin()), PeerDialer::clientFor)
                    .newWebSocketBuilder()
                    .header("Authorization", "Bearer " + key.password(PeerSession.purpose(server.getServerId())))
                    .connectTimeout(PATIENCE)
                    .buildAsync(
                            URI.create(server.getUrl().replaceFirst("^http", "ws") + PeerSession.PATH + query), tunnel)
                    .join();
        } catch (CompletionException e) {
            throw new TaskException(
                    503,
                    "the node is connected to the server at " + server.getUrl()
                            + ", which this one cannot reach; check its 'advertise' setting");
        }
    }

    private static HttpClient clientFor(Optional<String> pin) {
        HttpClient.Builder builder = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY);
        try {
            return (pin.isPresent() ? builder.sslContext(TlsContexts.pinned(pin.get())) : builder).build();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static final class Tunnel implements WebSocket.Listener {
        final Channels channels = new Channels(this::send);
        volatile @Nullable WebSocket socket;
        private final StringBuilder frame = new StringBuilder();

        synchronized void send(ToNode next) {
            WebSocket open = requireNonNull(socket);
            boolean sent = !(next instanceof ChannelFrame.Abort)
                    && open.sendText(Json.text(next), true)
                            .orTimeout(Link.SILENCE.toSeconds(), TimeUnit.SECONDS)
                            .handle((done, failure) -> failure == null)
                            .join();
            if (!sent) {
                disconnect(open);
            }
        }

        @Override
        public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            frame.append(part);
            if (last) {
                ChannelFrame piece = Json.parse(frame.toString().getBytes(UTF_8), ToServer.class)
                        .map(ChannelFrame.class::cast)
                        .orElseThrow();
                frame.setLength(0);
                channels.receive(piece);
                if (piece instanceof ChannelFrame.Abort) {
                    disconnect(from);
                }
            }
            from.request(1);
            return null;
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            disconnect(from);
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            disconnect(from);
        }

        private void disconnect(WebSocket open) {
            open.abort();
            channels.connectionEnded();
        }
    }
}
