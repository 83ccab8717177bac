package dev.stark.api.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.api.access.Access;
import dev.stark.api.health.Meters;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.api.route.Router;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Inbox;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.cluster.ClaimId;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Actor;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;

/**
 * Carries out one record of the inbox, through the pipeline and the routes that REST has.
 *
 * <p>A write first claims its id for its offset. Kafka delivering that offset again passes, and the decider's memory of the
 * id keeps it from a second effect. A copy at another offset may only be told the first outcome. Without the claim, a
 * write that was refused before it reached the decider could be replayed once it would succeed.
 */
public final class InboxIntake {
    private static final Pattern OFFERED = Pattern.compile(
            "/api/(secrets|services|volumes|external-services)(?!.*/(download|upload)$).*|/api/nodes/(enrol|heartbeat|report)");
    private static final int MAX_REPLY_BYTES = 4 * 1024 * 1024;

    private final NodeKey key;
    private final Router routes;
    private final RequestPipeline pipeline;
    private final CommandBus bus;
    private final Meters meters;
    private final Executor workers;

    public InboxIntake(
            NodeKey key, List<Route> all, RequestPipeline pipeline, CommandBus bus, Meters meters, Executor workers) {
        this.key = key;
        this.routes = new Router(all.stream()
                .filter(route ->
                        OFFERED.matcher(route.path()).matches() || route.name().equals("GET /api/pods"))
                .toList());
        this.pipeline = pipeline;
        this.bus = bus;
        this.meters = meters;
        this.workers = workers;
    }

    /** Empty for garbage, of which nothing is kept or told, since it might hold a password. */
    Optional<InboxRequest> open(ConsumerRecord<String, byte[]> record) {
        Header named = record.headers().lastHeader(Inbox.ID_HEADER);
        try {
            if (named == null || named.value() == null || record.value() == null) {
                throw new UnreadableRecordException("it has no id or no value");
            }
            UUID id = UUID.fromString(new String(named.value(), UTF_8));
            InboxRequest request = new InboxRequest(id, key.open(record.value(), Inbox.commandContext(id)), workers);
            meters.inboxRecord("opened");
            return Optional.of(request);
        } catch (UnreadableRecordException | IllegalArgumentException e) {
            meters.inboxRecord("garbage");
            return Optional.empty();
        }
    }

    /** @param place the record's partition and offset */
    CompletableFuture<Reply> carryOut(InboxRequest request, String place) {
        try {
            Route route = request.route(routes);
            return pipeline.answer(route.handledBy(call -> admit(route, call, request, place)), request);
        } catch (Refusal refusal) {
            return CompletableFuture.completedFuture(Reply.of(refusal));
        }
    }

    /** Whoever reads the results learns the status and the code. The rest is for the holder of the reply key. */
    Inbox.Result resultOf(InboxRequest request, Reply reply) {
        ObjectNode json = Json.objectOf(reply.envelope()).put("position", reply.position());
        try (Plaintext text = Plaintext.owning(Json.bytes(json))) {
            if (text.size() > MAX_REPLY_BYTES) {
                return resultOf(request, Reply.of(Refusal.ofStatus(413, "the reply is past 4 MiB; ask for a page")));
            }
            return new Inbox.Result(
                    request.id(),
                    reply.status(),
                    json.at("/error/code").textValue(),
                    request.replyKey()
                            .flatMap(to -> seal(text, to, request.id()))
                            .orElse(null));
        }
    }

    private CompletableFuture<Reply> admit(Route route, Call call, InboxRequest request, String place) {
        boolean harmless = route.method().equals("GET") || route.path().equals(Link.HEARTBEAT_PATH);
        CompletableFuture<Boolean> first =
                harmless ? CompletableFuture.completedFuture(true) : claim(call.actor(), request.id(), place);
        return first.thenCompose(original -> {
            Instant now = Instant.now();
            if (request.deadline().isAfter(now.plus(Inbox.LONGEST_DEADLINE))) {
                throw Refusal.invalid("deadline", "must be within an hour of the server's clock");
            }
            if (original && now.isBefore(request.deadline())) {
                return route.handler().apply(call);
            }
            Refusal spent = original
                    ? new Refusal(
                            408,
                            "DEADLINE_EXCEEDED",
                            "the command was not reached before its deadline and had no effect; send it again under a new id")
                    : new Refusal(
                            409,
                            "COMMAND_ID_USED",
                            "an earlier record had this id and was not carried out; send the command under a new id");
            if (harmless || route.access() == Access.JOINING_NODE) {
                throw spent;
            }
            request.allowOnlyARepeat();
            return route.handler()
                    .apply(call)
                    .exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                            Refusal.causeOf(failure) instanceof Refusal refusal && refusal.isLate() ? spent : failure));
        });
    }

    private CompletableFuture<Boolean> claim(Actor actor, UUID id, String place) {
        return bus.send(
                        Sender.idempotent(actor, "inbox " + id, place, new byte[0]),
                        State.CLUSTER_STREAM,
                        new ClaimId())
                .thenApply(outcome -> {
                    if (CommandBus.isLate(outcome)) {
                        throw Refusal.tryElsewhere("the command was not reached in time and had no effect");
                    }
                    return outcome.getResult() instanceof Acceptance;
                });
    }

    private static Optional<String> seal(Plaintext reply, String publicKey, UUID id) {
        try {
            return Optional.of(Base64.getEncoder()
                    .encodeToString(
                            NodeKey.seal(Base64.getDecoder().decode(publicKey), reply, Inbox.replyContext(id))));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
