package dev.stark.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Inbox;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.UnreadableRecordException;
import java.io.InputStream;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** Seals requests into the inbox topic, and waits for their results. */
final class InboxChannel implements AutoCloseable {
    static final Duration CONNECT_PATIENCE = Duration.ofSeconds(20);

    /** A command has this long to be reached, which outlasts a server's failing over. */
    private static final Duration DEADLINE = Duration.ofSeconds(45);

    private static final Duration RESULT_PATIENCE = DEADLINE.plusSeconds(15);
    private static final int MAX_SEALED_BYTES = Topic.MAX_RECORD_BYTES - 1024;

    private final KafkaSettings settings;
    private final Lifetime lifetime = new Lifetime();
    private final Producer<String, byte[]> producer;
    private final NodeKey replyKey;
    private final Positions positions = new Positions();
    private final Map<UUID, CompletableFuture<Answer>> waiting = new ConcurrentHashMap<>();

    InboxChannel(KafkaSettings settings) {
        this.settings = settings;
        try (Plaintext key = NodeKey.newPrivateKey()) {
            replyKey = new NodeKey(key);
        }
        try {
            Consumer<String, byte[]> consumer = lifetime.own(settings.access().consumer());
            Follower results = lifetime.own(new Follower(
                    "results reader",
                    consumer,
                    settings.partitions(consumer, Topic.RESULTS, CONNECT_PATIENCE),
                    new Results()));
            results.start();
            producer = lifetime.own(settings.access().producer(DEADLINE));
            await(results.sync(), CONNECT_PATIENCE, "the results topic cannot be read");
        } catch (RuntimeException e) {
            lifetime.close();
            throw e;
        }
    }

    /** @param ids gives each request its command id */
    Transport as(String token, Supplier<UUID> ids) {
        String checked = Transport.checked(token);
        return new Transport() {
            @Override
            public JsonNode send(Request request) {
                return publish(checked, ids.get(), request);
            }

            @Override
            public Download open(Request request, String mediaType) {
                throw new UnsupportedOperationException("contents do not travel through Kafka; use StarkClient");
            }

            @Override
            public WebSocket upgrade(Request request, WebSocket.Listener listener) {
                throw new UnsupportedOperationException("streams do not travel through Kafka; use StarkClient");
            }

            @Override
            public JsonNode upload(Request request, InputStream body) {
                throw new UnsupportedOperationException("contents do not travel through Kafka; use StarkClient");
            }
        };
    }

    @Override
    public void close() {
        lifetime.close();
        waiting.values()
                .forEach(answer -> answer.completeExceptionally(new IllegalStateException("the client was closed")));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback reports the failure.
    private JsonNode publish(String token, UUID id, Request request) {
        ProducerRecord<String, byte[]> record =
                new ProducerRecord<>(settings.access().name(Topic.INBOX), id.toString(), seal(token, id, request));
        record.headers().add(Inbox.ID_HEADER, id.toString().getBytes(UTF_8));
        CompletableFuture<Answer> pending = waiting.computeIfAbsent(id, any -> new CompletableFuture<>());
        try {
            producer.send(
                    record,
                    (written, failure) -> Optional.ofNullable(failure).ifPresent(pending::completeExceptionally));
            Answer answer = await(
                    pending,
                    RESULT_PATIENCE,
                    "command " + id
                            + " has no result, and may or may not have taken effect; is a server running, and is stark.inbox.key its key?");
            positions.add(answer.envelope().path("position").asText());
            if (answer.status() / 100 != 2) {
                throw Transport.refusal(answer.status(), answer.envelope());
            }
            return answer.envelope().path("data");
        } finally {
            waiting.remove(id);
        }
    }

    private byte[] seal(String token, UUID id, Request request) {
        Map<String, String> headers = new HashMap<>();
        request.ifVersion().ifPresent(version -> headers.put("If-Match", version.toString()));
        positions.header().ifPresent(known -> headers.put(Link.POSITION_HEADER, known));
        Inbox.Head head = new Inbox.Head(
                token,
                request.method(),
                request.target(),
                Instant.now().plus(DEADLINE),
                headers,
                Base64.getEncoder().encodeToString(replyKey.publicKey()));
        try (Plaintext line = Plaintext.owning(Json.bytes(head));
                Plaintext body = Plaintext.owning(request.body());
                Plaintext whole = Plaintext.owning(new byte[line.size() + 1 + body.size()])) {
            if (whole.size() > MAX_SEALED_BYTES) {
                throw new StarkException(413, "PAYLOAD_TOO_LARGE", "a command may have at most 6 MiB");
            }
            ByteBuffer.wrap(whole.reveal()).put(line.reveal()).put((byte) '\n').put(body.reveal());
            return NodeKey.seal(settings.inboxKey(), whole, Inbox.commandContext(id));
        }
    }

    private static <T> T await(CompletableFuture<T> step, Duration patience, String otherwise) {
        try {
            return step.get(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            throw new StarkException(0, "UNREACHABLE", otherwise + " (" + e.getMessage() + ")");
        } catch (TimeoutException e) {
            throw new StarkException(0, "UNREACHABLE", otherwise);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StarkException(0, "UNREACHABLE", "interrupted while waiting for Kafka");
        }
    }

    private record Answer(int status, JsonNode envelope) {}

    private final class Results implements Follower.Reader {
        @Override
        public long startAt(TopicPartition partition, long end) {
            return end;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> records) {
            for (ConsumerRecord<String, byte[]> record : records) {
                Optional.ofNullable(record.value())
                        .flatMap(json -> Json.parse(json, Inbox.Result.class))
                        .filter(result -> result.commandId() != null)
                        .ifPresent(result -> Optional.ofNullable(waiting.get(result.commandId()))
                                .ifPresent(pending -> opened(result).ifPresent(pending::complete)));
            }
        }

        /** Only a server has seen the reply key, so a result that does not open is not the answer. */
        private Optional<Answer> opened(Inbox.Result result) {
            try (Plaintext json = replyKey.open(
                    Base64.getDecoder().decode(requireNonNullElse(result.reply(), "")),
                    Inbox.replyContext(result.commandId()))) {
                return Json.parse(json.reveal(), JsonNode.class).map(envelope -> new Answer(result.status(), envelope));
            } catch (UnreadableRecordException | IllegalArgumentException e) {
                return Optional.empty();
            }
        }
    }
}
