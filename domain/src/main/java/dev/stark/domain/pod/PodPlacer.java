package dev.stark.domain.pod;

import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pack.Packs;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.Range;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.pack.PackRuntime;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Spreads the pods of one command over the nodes that the command offers. */
public final class PodPlacer {
    private final List<Slot> slots;
    private final Changes changes;

    /** @param siblings pods to keep apart from, where there is a choice */
    public PodPlacer(List<Candidate> candidates, List<Pod> siblings, Changes changes) {
        this.slots = candidates.stream()
                .map(candidate -> new Slot(
                        candidate,
                        siblings,
                        changes.placedOn(candidate.getNode().getNodeId())))
                .toList();
        this.changes = changes;
    }

    public static boolean suits(Node node, PodSpec spec) {
        PackRef pack = spec.getPack();
        boolean inBrowser = node.getProfile().getRuntimeType().equals(EnumNames.of(PackRuntime.BROWSER));
        return (pack == null || Packs.canRun(node.getProfile(), pack))
                && !(inBrowser && needsProcesses(spec))
                && AgentFeature.neededBy(spec).stream().allMatch(feature -> feature.isIn(node.getProfile()))
                && allows(node.getProfile().getPorts(), Containers.hostPorts(spec))
                && allows(node.getProfile().getUsers(), hostIds(spec))
                && selects(spec, node);
    }

    public static boolean selects(PodSpec spec, Node node) {
        return (spec.getNodeId() == null || node.getId().equals(spec.getNodeId()))
                && node.getLabels()
                        .entrySet()
                        .containsAll(spec.getNodeSelector().entrySet());
    }

    /** A browser can start no program, and make no probe. */
    private static boolean needsProcesses(PodSpec spec) {
        return spec.getPack() == null || PodLifecycle.hasProbes(spec.getLifecycle());
    }

    /** The ids of the node's own that the pod would run as. */
    private static List<Integer> hostIds(PodSpec spec) {
        return Containers.haveImages(spec)
                ? List.of()
                : Stream.of(spec.getProcess().getUser(), spec.getProcess().getGroup())
                        .filter(Objects::nonNull)
                        .toList();
    }

    private static boolean allows(@Nullable Range range, List<Integer> numbers) {
        return numbers.stream()
                .allMatch(number -> range != null && range.getFirst() <= number && number <= range.getLast());
    }

    /** How many nodes have room for such a pod and none of its siblings. */
    public int vacancies(PodSpec spec) {
        return (int) slots.stream()
                .filter(slot -> slot.siblings == 0 && slot.hasRoomFor(spec))
                .count();
    }

    /** Gives the pod a node, or leaves it pending with the reason. */
    public void place(UUID podId) {
        Pod pod = changes.state().pods().require(changes.key(podId));
        Optional<Slot> best = slots.stream()
                .filter(slot -> slot.hasRoomFor(pod.getSpec()))
                .min(Comparator.<Slot>comparingLong(slot -> slot.siblings)
                        .thenComparingLong(slot -> slot.pods)
                        .thenComparing(slot -> slot.node.getNodeName()));
        if (best.isPresent()) {
            best.get().take(pod.getSpec());
            changes.emit(new PodScheduled(podId, best.get().node));
        } else {
            PodLifecycle.setStatus(pod, PodStatus.PENDING, whyNoNode(pod.getSpec()), changes);
        }
    }

    private String whyNoNode(PodSpec spec) {
        if (slots.stream().anyMatch(slot -> ResourceAmounts.fits(spec.getRequests(), slot.free))) {
            return "another pod has published port %s on each node that suits it"
                    .formatted(anyOf(Containers.hostPorts(spec)));
        }
        if (!slots.isEmpty()) {
            return "no online node has room for another pod of %d millicores and %d MB"
                    .formatted(spec.getRequests().getCpu(), spec.getRequests().getMemory());
        }
        List<String> needs = new ArrayList<>();
        Optional.ofNullable(spec.getPack())
                .ifPresent(pack -> needs.add(
                        pack.getRuntime() == PackRuntime.BROWSER
                                ? "a browser to run the pack"
                                : "Node.js to run the pack"));
        AgentFeature.neededBy(spec).forEach(feature -> needs.add(feature.description()));
        if (!Containers.hostPorts(spec).isEmpty()) {
            needs.add("port " + anyOf(Containers.hostPorts(spec)) + " in its --port-range");
        }
        if (!hostIds(spec).isEmpty()) {
            needs.add("a root agent with " + anyOf(hostIds(spec)) + " in its --user-range");
        }
        if (!spec.getNodeSelector().isEmpty()) {
            needs.add("the labels " + new TreeMap<>(spec.getNodeSelector()));
        }
        if (spec.getNodeId() != null) {
            return "its node " + spec.getNodeId() + " is offline or deleted"
                    + (needsProcesses(spec) ? ", or is a browser" : "")
                    + (needs.isEmpty() ? "" : ", or lacks " + String.join(" or ", needs));
        }
        return needs.isEmpty() ? "no node is online" : "no online node has " + String.join(" and ", needs);
    }

    private static String anyOf(List<Integer> numbers) {
        return Rejections.some(numbers.stream().distinct().map(String::valueOf).toList());
    }

    private static final class Slot {
        final Set<Integer> takenPorts;
        final Placement node;
        final List<Resources> placed;
        Resources free;
        long pods;
        long siblings;

        Slot(Candidate candidate, List<Pod> others, List<Resources> placed) {
            this.placed = placed;
            node = candidate.getNode();
            takenPorts = new HashSet<>(candidate.getTakenPorts());
            free = placed.stream().reduce(candidate.getFree(), ResourceAmounts::minus);
            pods = (long) candidate.getPods() + placed.size();
            siblings =
                    others.stream().map(Pod::getPlacement).filter(node::equals).count();
        }

        boolean hasRoomFor(PodSpec spec) {
            return ResourceAmounts.fits(spec.getRequests(), free)
                    && Collections.disjoint(takenPorts, Containers.hostPorts(spec));
        }

        void take(PodSpec spec) {
            free = ResourceAmounts.minus(free, spec.getRequests());
            placed.add(spec.getRequests());
            takenPorts.addAll(Containers.hostPorts(spec));
            pods++;
            siblings++;
        }
    }
}
