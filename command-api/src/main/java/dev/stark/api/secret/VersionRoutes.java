package dev.stark.api.secret;

import static java.util.Objects.requireNonNull;

import dev.stark.api.access.Access;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.pod.PodPresenter;
import dev.stark.api.route.Call;
import dev.stark.api.route.Listing;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Resource;
import dev.stark.api.route.Route;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.SecretHolders;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.gateway.NodePresence;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.SecretStatusView;
import dev.stark.protocol.VersionView;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.store.SecretHistoryEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A secret's versions over REST: their history, who holds which, rolling back, and destroying. */
public final class VersionRoutes {
    private final ReadModels reads;
    private final SecretPresenter presenter;
    private final PodPresenter pods;
    private final SecretIntake intake;
    private final Resource<Secret> secrets;

    public VersionRoutes(ReadModels reads, SecretIntake intake, CommandBus bus, NodePresence presence) {
        this.reads = reads;
        this.presenter = new SecretPresenter(reads.state());
        this.pods = new PodPresenter(presence);
        this.intake = intake;
        this.secrets = SecretPresenter.resource(reads.state(), bus);
    }

    public List<Route> routes() {
        return List.of(
                Route.read(SecretRoutes.ONE + "/history", Access.VIEWER, this::history),
                Route.read(
                        SecretRoutes.ONE + "/status",
                        Access.VIEWER,
                        call -> status(secrets.named(call, NameRule.SECRET))),
                Route.read(
                        ConfigMapRoutes.ONE + "/status",
                        Access.VIEWER,
                        call -> status(ConfigMapRoutes.find(call, reads.state()))),
                Route.of("POST", SecretRoutes.ONE + "/rollback", Access.WRITER, this::rollBack),
                Route.of("POST", SecretRoutes.ONE + "/destroy", Access.WRITER, this::destroy));
    }

    private Reply history(Call call) {
        String ofSecret = Table.key(secrets.named(call, NameRule.SECRET).getId());
        return Listing.of(call, "versions", reads.secretHistory(), ofSecret, all -> true, VersionRoutes::view);
    }

    private CompletableFuture<Reply> rollBack(Call call) {
        String name = call.pathName(NameRule.SECRET);
        return intake.update(
                        call.sender(), call.namespace(), name, SecretEdit.rollback(versionOf(call), call.ifMatch()))
                .thenApply(written -> Reply.ok(presenter.flat(written)));
    }

    private CompletableFuture<Reply> destroy(Call call) {
        String name = call.pathName(NameRule.SECRET);
        return secrets.send(call, call.namespace(), new DestroySecretVersion(name, versionOf(call)))
                .thenApply(secret -> Reply.ok("destroyed", true));
    }

    private Reply status(Secret secret) {
        List<SecretStatusView.Holder> running = new ArrayList<>();
        List<SecretStatusView.Holder> lost = new ArrayList<>();

        for (Pod pod : SecretHolders.of(secret, reads.state())) {
            if (!PodLifecycle.isFinished(pod)) {
                running.add(holder(pod, secret));
            } else if (!reads.isDeletedNode(requireNonNull(pod.getPlacement()).getNodeId())) {
                lost.add(holder(pod, secret));
            }
        }
        return Reply.ok(new SecretStatusView(secret.getCurrent().getNumber(), running, lost));
    }

    private SecretStatusView.Holder holder(Pod pod, Secret secret) {
        Optional<Integer> held = pod.getHeld().stream()
                .filter(version -> version.getSecretId().equals(secret.getId()))
                .map(HeldSecret::getVersion)
                .findFirst();
        boolean current = held.equals(Optional.of(secret.getCurrent().getNumber()))
                && pod.getCondition().getRollout() != Rollout.RESTARTING;
        return new SecretStatusView.Holder(
                pod.getId(),
                Optional.ofNullable(pod.getOwner()).map(Owner::getServiceName).orElse(null),
                requireNonNull(pod.getPlacement()).getNodeName(),
                EnumNames.of(pods.status(pod)),
                pods.message(pod).orElse(null),
                held.orElse(null),
                current);
    }

    private static int versionOf(Call call) {
        int version = call.body(Choice.class).version();
        if (version < 1) {
            throw Refusal.invalid("version", "must be a version's number");
        }
        return version;
    }

    private static VersionView view(SecretHistoryEntry entry) {
        SecretVersion version = entry.getVersion();
        return new VersionView(
                version.getNumber(),
                version.getKeys().stream().map(KeyInfo::getName).toList(),
                Secrets.changedKeys(version),
                version.getRestoredFrom(),
                entry.getWrittenBy(),
                entry.getWrittenAt(),
                entry.getDestroyedAt());
    }

    private record Choice(int version) {}
}
