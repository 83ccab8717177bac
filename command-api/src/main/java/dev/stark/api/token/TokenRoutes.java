package dev.stark.api.token;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.access.SignInLinks;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.CommandKey;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.State;
import dev.stark.domain.token.Tokens;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.TokenView;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.token.AccessToken;
import dev.stark.schemas.token.IssueToken;
import dev.stark.schemas.token.RevokeToken;
import dev.stark.schemas.token.Role;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Access tokens over REST. */
public final class TokenRoutes {
    private final Resource<AccessToken> tokens;
    private final CommandKey key;
    private final SignInLinks links;

    public TokenRoutes(ReadModels reads, CommandBus bus, CommandKey key, SignInLinks links) {
        this.links = links;
        this.tokens = Resource.clusterWide("token", reads.state(), State::tokens, bus, token -> view(token, null));
        this.key = key;
    }

    public List<Route> routes() {
        return List.of(
                Route.of("POST", "/api/tokens", Access.CLUSTER_ADMIN, this::create),
                Route.read("/api/tokens", Access.CLUSTER_ADMIN, call -> tokens.list(call, "", all -> true)),
                Route.read(
                        "/api/tokens/self",
                        Access.VIEWER,
                        call -> tokens.show(call.caller().token().orElseThrow())),
                Route.of("DELETE", "/api/tokens/{id}", Access.CLUSTER_ADMIN, this::revoke),
                Route.of("POST", "/api/tokens/redeem", Access.SIGN_IN_LINK, this::redeem),
                Route.of("POST", "/api/tokens/recover", Access.MASTER_KEY, this::recover));
    }

    private CompletableFuture<Reply> create(Call call) {
        Create request = call.body(Create.class);
        Faults faults = new Faults();
        String name = NameRule.TOKEN.check("name", request.name(), faults);
        if (request.role() == null) {
            faults.required("role", "is required");
        }
        Role role = EnumNames.parse("role", request.role(), Role.VIEWER, faults);
        List<String> namespaces = requireNonNullElse(request.namespaces(), List.<String>of()).stream()
                .distinct()
                .sorted()
                .map(namespace -> NameRule.DNS_LABEL.check("namespaces", namespace, faults))
                .toList();
        if (request.namespaces() != null && (namespaces.isEmpty() || namespaces.size() > Tokens.MAX_NAMESPACES)) {
            faults.invalid("namespaces", "must name 1 to " + Tokens.MAX_NAMESPACES + "; leave it out for all");
        }
        Optional<Long> seconds = Optional.ofNullable(request.ttlSeconds());
        seconds.ifPresent(life -> faults.requireRange("ttlSeconds", life, 1, Tokens.MAX_LIFE.toSeconds()));
        Refusal.ifAny(faults);
        String text = Bearer.accessToken(call.unguessable(key));
        Instant now = Instant.now();
        return issue(
                call.sender(),
                new AccessToken(
                        UUID.randomUUID(),
                        name,
                        Bearer.hash(text),
                        role,
                        namespaces,
                        now,
                        seconds.map(now::plusSeconds).orElse(null),
                        null),
                text);
    }

    private CompletableFuture<Reply> revoke(Call call) {
        return tokens.change(call, State.CLUSTER_STREAM, new RevokeToken(call.pathId()));
    }

    private CompletableFuture<Reply> redeem(Call call) {
        return CompletableFuture.completedFuture(Reply.ok("token", links.redeem(call.caller())));
    }

    private CompletableFuture<Reply> recover(Call call) {
        Sender sender = call.senderAs(
                new Actor(ActorKind.SYSTEM, "master-key", call.actor().getName()));
        return issue(
                sender,
                Tokens.admin(UUID.randomUUID(), "recovered", call.actor().getId(), Instant.now()),
                null);
    }

    private CompletableFuture<Reply> issue(Sender sender, AccessToken token, @Nullable String text) {
        return tokens.send(sender, State.CLUSTER_STREAM, new IssueToken(token))
                .thenApply(issued -> Reply.created(Map.of("token", view(issued, text))));
    }

    private static TokenView view(AccessToken token, @Nullable String text) {
        String status = token.getRevokedAt() != null
                ? "revoked"
                : Tokens.lapse(token, Instant.now()).isPresent() ? "expired" : "active";
        return new TokenView(
                token.getId(),
                token.getName(),
                EnumNames.of(token.getRole()),
                token.getNamespaces(),
                status,
                token.getCreatedAt(),
                token.getExpiresAt(),
                text);
    }

    private record Create(
            @Nullable String name,
            @Nullable String role,
            @Nullable List<String> namespaces,
            @Nullable Long ttlSeconds) {}
}
