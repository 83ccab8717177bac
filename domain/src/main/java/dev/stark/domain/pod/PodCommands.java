package dev.stark.domain.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.AttachToPod;
import dev.stark.schemas.pod.ConnectToPod;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.ExecInPod;
import dev.stark.schemas.pod.PlacePod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodAttached;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodConnected;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodExecuted;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodSecretsApplied;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PutPod;
import dev.stark.schemas.pod.RemovePod;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.StopPod;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/** Decides the commands that concern one pod. */
public final class PodCommands {
    private PodCommands() {}

    public static void register(Handlers on) {
        on.decide(CreatePod.class, Namespaces.whenActive(PodCommands::create));
        on.decide(
                PlacePod.class,
                (command, changes) -> change(command.getId(), changes, pod -> {
                    if (pod.getCondition().getStatus() == PodStatus.PENDING) {
                        new PodPlacer(command.getCandidates(), List.of(), changes).place(pod.getId());
                    }
                }));
        on.decide(
                StopPod.class,
                (command, changes) -> change(command.getId(), changes, pod -> {
                    if (PodLifecycle.isLive(pod) || (command.getForce() && !PodLifecycle.isFinished(pod))) {
                        int grace = pod.getSpec().getLifecycle().getGraceSeconds();
                        PodLifecycle.stop(pod, "stopped on request", command.getForce() ? 0 : grace, changes);
                    }
                }));
        on.decide(
                AbandonPod.class,
                (command, changes) -> change(command.getId(), changes, pod -> {
                    if (!PodLifecycle.isFinished(pod)) {
                        PodLifecycle.setStatus(pod, PodStatus.FAILED, command.getReason(), changes);
                        if (command.getReplace() && PodLifecycle.isLive(pod)) {
                            UUID replacement = changes.newId();
                            changes.emit(new PodCreated(replacement, null, pod.getSpec()));
                            new PodPlacer(List.of(), List.of(), changes).place(replacement);
                        }
                    }
                }));
        on.decide(
                RemovePod.class,
                (command, changes) -> change(command.getId(), changes, pod -> {
                    if (PodLifecycle.isFinished(pod)) {
                        changes.emit(new PodRemoved(pod.getId()));
                    }
                }));
        on.decide(PutPod.class, Namespaces.whenActive(PodCommands::put));
        on.decide(ExecInPod.class, PodCommands::exec);
        on.decide(AttachToPod.class, PodCommands::attach);
        on.decide(ConnectToPod.class, PodCommands::connect);
        on.decide(ReportPod.class, PodCommands::report);
    }

    private static Verdict create(CreatePod command, Changes changes) {
        PodSpec spec = command.getSpec();
        String name = spec.getName();
        if (name != null
                && changes.find(State::namedPods, name)
                        .flatMap(pointer -> changes.state().pods().get(pointer.getKey()))
                        .filter(PodLifecycle::isLive)
                        .isPresent()) {
            return Verdict.conflict("pod %s already exists in namespace %s; stop it, or choose another name"
                    .formatted(Rejections.quote(name), Rejections.quote(changes.stream())));
        }
        Optional<Rejection> refusal =
                Bindings.check(spec, changes).or(() -> ResourceAmounts.checkQuota(spec.getRequests(), changes));
        if (refusal.isPresent()) {
            return Verdict.reject(refusal.get());
        }
        changes.emit(new PodCreated(command.getId(), null, spec));
        return change(
                command.getId(),
                changes,
                pod -> new PodPlacer(command.getCandidates(), List.of(), changes).place(pod.getId()));
    }

    private static Verdict put(PutPod command, Changes changes) {
        State state = changes.state();
        Optional<Pod> old = state.namedPods()
                .get(changes.key(requireNonNull(command.getSpec().getName())))
                .flatMap(pointer -> state.pods().get(pointer.getKey()));
        if (old.filter(pod -> Volumes.isUnchanged(pod.getSpec(), command.getSpec()))
                .isPresent()) {
            return Verdict.accept(old.get());
        }
        old.filter(PodLifecycle::isLive)
                .ifPresent(pod -> PodLifecycle.stop(pod, "it was applied with another spec", changes));
        return create(new CreatePod(changes.newId(), command.getSpec(), command.getCandidates()), changes);
    }

    private static Verdict exec(ExecInPod command, Changes changes) {
        return recordIfRunning(
                command.getId(),
                new PodExecuted(command.getId(), command.getCommand(), command.getContainer(), command.getInput()),
                changes);
    }

    private static Verdict connect(ConnectToPod command, Changes changes) {
        return recordIfRunning(command.getId(), new PodConnected(command.getId(), command.getPort()), changes);
    }

    /** The pod need not be running: its node keeps the output of a process that ended before its caller came. */
    private static Verdict attach(AttachToPod command, Changes changes) {
        if (changes.find(State::pods, command.getId())
                .filter(pod -> pod.getSpec().getInteraction() == null)
                .isPresent()) {
            return Verdict.conflict(
                    "pod " + command.getId() + " was not created to take input; use 'stark pod exec -i'");
        }
        return change(command.getId(), changes, pod -> changes.emit(new PodAttached(pod.getId())));
    }

    private static Verdict recordIfRunning(UUID id, SpecificRecord event, Changes changes) {
        PodStatus status = changes.find(State::pods, id)
                .map(pod -> pod.getCondition().getStatus())
                .orElse(null);
        if (status != null && status != PodStatus.RUNNING) {
            return Verdict.conflict("pod " + id + " is " + EnumNames.of(status) + ", not running");
        }
        return change(id, changes, pod -> changes.emit(event));
    }

    /** Its answer has no resource: a rotation brings a report from every pod, and nobody reads one. */
    private static Verdict report(ReportPod command, Changes changes) {
        Pod pod = changes.find(State::pods, command.getId()).orElse(null);
        Placement node = pod == null ? null : pod.getPlacement();
        if (pod == null || node == null || !node.getNodeId().equals(command.getNodeId())) {
            return Verdict.notFound("pod", command.getId(), changes.stream());
        }
        if (PodLifecycle.isFinished(pod)) {
            if (changes.actor().getKind() == ActorKind.NODE
                    && PodLifecycle.isFinished(command.getCondition().getStatus())
                    && PodLifecycle.isLost(pod, changes.state())) {
                PodCondition old = pod.getCondition();
                PodLifecycle.setStatus(
                        pod, old.getStatus(), old.getMessage() + "; the node has since ended it", changes);
            }
            return Verdict.done();
        }
        if (!command.getHeld().isEmpty() && !command.getHeld().equals(pod.getHeld())) {
            changes.emit(new PodSecretsApplied(pod.getId(), command.getNodeId(), command.getHeld()));
        }
        PodCondition reported = command.getCondition();
        // A report that crossed the order to stop must not bring the pod back.
        boolean counts = PodLifecycle.isLive(pod) || PodLifecycle.isFinished(reported.getStatus());
        if (counts && !reported.equals(pod.getCondition())) {
            changes.emit(new PodConditionChanged(pod.getId(), reported));
            Optional.ofNullable(pod.getOwner())
                    .ifPresent(owner -> RollingRestarts.advance(owner.getServiceId(), changes));
        }
        return Verdict.done();
    }

    private static Verdict change(UUID id, Changes changes, Consumer<Pod> action) {
        Table<Pod> pods = changes.state().pods();
        Pod pod = pods.get(changes.key(id)).orElse(null);
        if (pod == null) {
            return Verdict.notFound("pod", id, changes.stream());
        }
        action.accept(pod);
        return Verdict.accept(pods.get(changes.key(id)).orElse(pod));
    }
}
