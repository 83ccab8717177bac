package dev.stark.api.inbox;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.route.IncomingRequest;
import dev.stark.api.route.Route;
import dev.stark.api.route.Router;
import dev.stark.crypto.Bearer;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Inbox;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.log.Actor;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One record of the inbox, opened: a request like any other. Closing wipes it. */
final class InboxRequest implements IncomingRequest, AutoCloseable {
    private static final int MAX_HEAD_BYTES = 16 * 1024;
    private static final Set<String> HEADERS = Set.of("if-match", Link.POSITION_HEADER.toLowerCase(Locale.ROOT));

    private final UUID id;
    private final Plaintext content;
    private final int bodyStart;
    private final Inbox.Head head;
    private final Executor threads;
    private final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final Map<String, String> pathParameters = new HashMap<>();
    private final Map<String, List<String>> query = new HashMap<>();
    private volatile boolean onlyAsRepeat;

    InboxRequest(UUID id, Plaintext content, Executor threads) {
        byte[] bytes = content.reveal();
        int end = IntStream.range(0, Math.min(bytes.length, MAX_HEAD_BYTES))
                .filter(i -> bytes[i] == '\n')
                .findFirst()
                .orElse(Math.min(bytes.length, MAX_HEAD_BYTES));
        this.id = id;
        this.content = content;
        this.threads = threads;
        this.bodyStart = Math.min(end + 1, bytes.length);
        try (Plaintext line = Plaintext.owning(Arrays.copyOf(bytes, end))) {
            this.head = Json.parse(line.reveal(), Inbox.Head.class)
                    .orElse(new Inbox.Head(null, null, null, null, null, null));
        }
    }

    UUID id() {
        return id;
    }

    /** Stands for its token, which is not checked until the record is carried out. */
    String caller() {
        return Bearer.hash(requireNonNullElse(head.token(), ""));
    }

    Instant deadline() {
        return requireNonNull(head.deadline());
    }

    Optional<String> replyKey() {
        return Optional.ofNullable(head.replyKey());
    }

    /** From here on it can be told an earlier outcome, and have no effect. */
    void allowOnlyARepeat() {
        onlyAsRepeat = true;
    }

    /** @throws Refusal if the head is malformed or names none of the routes */
    Route route(Router routes) {
        if (head.token() == null || head.method() == null || head.path() == null || head.deadline() == null) {
            throw Refusal.invalid(
                    "head", "must be one line of JSON, of at most 16 KiB, with token, method, path and deadline");
        }
        requireNonNullElse(head.headers(), Map.<String, String>of()).forEach((name, value) -> {
            if (!HEADERS.contains(name.toLowerCase(Locale.ROOT)) || value == null) {
                throw Refusal.invalid("headers", "may be If-Match and " + Link.POSITION_HEADER + ", as strings");
            }
            headers.put(name, value);
        });
        headers.put("Authorization", "Bearer " + head.token());
        headers.put("Content-Length", Integer.toString(content.size() - bodyStart));
        try {
            URI uri = new URI(head.path());
            query.putAll(Router.parseQuery(uri.getRawQuery()));
            Router.Match match =
                    routes.find(requireNonNullElse(uri.getPath(), "")).orElse(null);
            Route route = match == null ? null : match.routes().get(head.method());
            if (match != null && route != null) {
                pathParameters.putAll(match.parameters());
                return route;
            }
        } catch (URISyntaxException | IllegalArgumentException e) {
            throw Refusal.invalid("path", "must be a route's path, with its query escaped");
        }
        throw Refusal.ofStatus(
                404,
                "the inbox has no such route; it takes those of secrets, volumes, services and subscribers, without their streams");
    }

    @Override
    public String door() {
        return "inbox";
    }

    @Override
    public String target() {
        return requireNonNull(head.path());
    }

    @Override
    public @Nullable String header(String name) {
        return headers.get(name);
    }

    @Override
    public @Nullable String pathParameter(String name) {
        return pathParameters.get(name);
    }

    @Override
    public Map<String, List<String>> query() {
        return query;
    }

    @Override
    public CompletableFuture<Void> readBody(Predicate<ByteBuffer> reader) {
        boolean unused = reader.test(ByteBuffer.wrap(content.reveal(), bodyStart, content.size() - bodyStart));
        return CompletableFuture.allOf();
    }

    @Override
    public InputStream streamedBody() {
        return new ByteArrayInputStream(content.reveal(), bodyStart, content.size() - bodyStart);
    }

    @Override
    public Executor threads() {
        return threads;
    }

    @Override
    public Optional<Sender> sender(Actor actor, String route, byte[] body) {
        return Optional.of(Sender.named(actor, id, requireNonNull(head.token()), route, body)
                .decidedBy(onlyAsRepeat ? Instant.EPOCH : deadline()));
    }

    @Override
    public void close() {
        content.close();
    }
}
