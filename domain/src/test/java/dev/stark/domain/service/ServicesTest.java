package dev.stark.domain.service;

import static dev.stark.domain.Scenario.adjustService;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.node;
import static dev.stark.domain.Scenario.putService;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.schemas.apply.Apply;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodCondition;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.pod.StopPod;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.PutService;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ServicesTest {
    private final Scenario given = new Scenario();

    private Owner create(int replicas, Candidate... nodes) {
        CreateService command = createService("api", replicas, spec(), nodes);
        given.accept(command);
        return command.getService();
    }

    private List<String> nodesOfLivePods() {
        return given.livePods().stream()
                .map(pod ->
                        pod.getPlacement() == null ? "none" : pod.getPlacement().getNodeName())
                .sorted()
                .toList();
    }

    @Test
    void podsAreSpreadAndWhatDoesNotFitIsPendingWithTheReason() {
        Owner service = create(6, node("a", 1), node("b", 2), node("c", 2));
        assertThat(nodesOfLivePods()).containsExactly("a", "b", "b", "c", "c", "none");
        assertThat(given.pods()).anyMatch(pod -> pod.getCondition().getMessage().startsWith("no online node has room"));
        assertThat(given.accept(adjustService(service, null, null, List.of(node("a", 0)))))
                .isEmpty();
        assertThat(given.accept(adjustService(service, null, null, List.of(node("d", 9)))))
                .containsExactly("PodScheduled");
    }

    @Test
    void zeroReplicasMeansOnePodOnEachNode() {
        Owner service = create(3, node("a", 9));
        given.accept(adjustService(service, 0, null, List.of(node("a", 9), node("b", 9))));
        assertThat(nodesOfLivePods()).containsExactly("a", "b");
        assertThat(given.accept(adjustService(service, null, null, List.of(node("b", 9)))))
                .isEmpty();
    }

    @Test
    void scalingDownSparesThePodThatRuns() {
        Owner service = create(3, node("a", 9));
        Pod running = given.pods().get(1);
        given.report(running, PodStatus.RUNNING);
        given.accept(adjustService(service, 1, null, List.of()));
        assertThat(given.livePods()).extracting(Pod::getId).containsExactly(running.getId());
    }

    @Test
    void aStoppedPodIsReplacedUnlessTheServiceIsPaused() {
        Owner service = create(1, node("a", 9));
        given.accept(adjustService(service, null, true, List.of()));
        given.accept(new StopPod(given.pods().get(0).getId(), false));
        assertThat(given.accept(adjustService(service, null, null, List.of(node("a", 9)))))
                .isEmpty();
        assertThat(given.accept(adjustService(service, null, false, List.of(node("a", 9)))))
                .containsExactly("ServiceUpdated", "PodCreated", "PodScheduled");
    }

    @Test
    void aNewServiceOfAnOldNameInheritsNeitherPodsNorCommands() {
        Owner old = create(2, node("a", 9));
        given.accept(new DeleteService(old));
        create(1, node("b", 9));
        given.reject(new DeleteService(old), RejectionCode.NOT_FOUND);
        assertThat(nodesOfLivePods()).containsExactly("b");
    }

    @Test
    void aQuotaHoldsAndIsFreedWhenAPodFinishes() {
        given.in("small").accept(new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota(null, 250L, null)));
        assertThat(given.reject(createService("big", 3, spec()), RejectionCode.CONFLICT)
                        .getMessage())
                .contains("250 millicores");
        Owner service = create(2, node("a", 9));
        given.reject(adjustService(service, 3, null, List.of()), RejectionCode.CONFLICT);
        given.reject(new CreatePod(UUID.randomUUID(), spec(), List.of()), RejectionCode.CONFLICT);
        given.report(given.pods().get(0), PodStatus.FAILED);
        given.accept(new CreatePod(UUID.randomUUID(), spec(), List.of()));
    }

    @Test
    void onePodAtATimeMayRestartAndOneThatNeverSettlesHaltsTheRest() {
        Owner service = create(3, node("a", 9));
        List<Pod> pods = given.pods();
        PodCondition waiting = Scenario.condition(PodStatus.RUNNING, 0, Rollout.WAITING);
        assertThat(given.report(pods.get(0), waiting)).contains("PodRestartAllowed");
        assertThat(given.report(pods.get(1), waiting)).doesNotContain("PodRestartAllowed");
        assertThat(given.report(pods.get(2), waiting)).doesNotContain("PodRestartAllowed");
        assertThat(given.report(pods.get(0), Scenario.condition(PodStatus.RUNNING, 1, Rollout.RESTARTING)))
                .doesNotContain("PodRestartAllowed");
        assertThat(given.report(pods.get(0), Scenario.condition(PodStatus.RUNNING, 1, Rollout.SETTLED)))
                .contains("PodRestartAllowed");

        Pod failing = RollingRestarts.turn(service.getServiceId(), given.state).orElseThrow();
        assertThat(given.report(failing, Scenario.condition(PodStatus.STARTING, 5, Rollout.RESTARTING)))
                .doesNotContain("PodRestartAllowed");
        assertThat(given.accept(adjustService(service, null, null, List.of()))).isEmpty();
        given.accept(new StopPod(failing.getId(), false));
        assertThat(given.accept(adjustService(service, null, null, List.of()))).contains("PodRestartAllowed");
    }

    @Test
    void aPodOnASilentNodeGivesUpItsTurn() {
        Owner service = create(2, node("a", 1), node("b", 1));
        List<Pod> pods = given.pods();
        pods.forEach(pod -> given.report(pod, Scenario.condition(PodStatus.RUNNING, 0, Rollout.WAITING)));

        given.accept(RollingRestarts.standAside(
                RollingRestarts.turn(service.getServiceId(), given.state).orElseThrow()));

        assertThat(RollingRestarts.turn(service.getServiceId(), given.state)
                        .orElseThrow()
                        .getId())
                .isEqualTo(pods.get(1).getId());
        assertThat(given.accept(RollingRestarts.standAside(given.pods().get(0))))
                .isEmpty();
    }

    @Test
    void anotherTemplateReplacesOnePodAtATimeAndOneThatFailsHaltsTheRest() {
        Owner service = create(2, node("a", 9));
        given.pods().forEach(pod -> given.report(pod, PodStatus.RUNNING));
        AdjustService upkeep = adjustService(service, null, null, List.of(node("a", 9)));
        Function<String, PutService> running =
                program -> putService("api", null, PodRules.specOf(List.of(program)), List.of(node("a", 9)));
        Supplier<Stream<String>> programs = () ->
                given.livePods().stream().map(pod -> pod.getSpec().getCommand().get(0));

        given.accept(running.apply("broken"));
        given.now = given.now.plusSeconds(60);
        assertThat(given.accept(upkeep)).isEmpty();
        assertThat(programs.get()).containsExactlyInAnyOrder("true", "broken");

        given.accept(running.apply("good"));
        assertThat(programs.get()).containsExactlyInAnyOrder("true", "good");
        given.livePods().forEach(pod -> given.report(pod, PodStatus.RUNNING));
        assertThat(given.accept(upkeep)).as("not yet steady").isEmpty();
        given.now = given.now.plusSeconds(2);
        given.accept(upkeep);
        assertThat(programs.get()).containsExactly("good", "good");
    }

    @Test
    void aReplacementGoesOnAfterAPodStartedByAFastClock() {
        Owner service = create(2, node("a", 9));
        given.now = given.now.plusSeconds(86_400);
        given.pods().forEach(pod -> given.report(pod, PodStatus.RUNNING));
        given.accept(putService("api", null, PodRules.specOf(List.of("next")), List.of(node("a", 9))));
        given.livePods().forEach(pod -> given.report(pod, PodStatus.RUNNING));

        given.now = given.now.minusSeconds(86_000);
        given.accept(adjustService(service, null, null, List.of(node("a", 9))));

        assertThat(given.livePods())
                .extracting(pod -> pod.getSpec().getCommand().get(0))
                .containsExactly("next", "next");
    }

    @Test
    void theWorkloadsOfOneApplyShareTheRoomOfTheNodes() {
        List<Candidate> nodes = List.of(node("a", 1), node("b", 1));
        given.accept(new Apply(Stream.of("x", "y", "z")
                .<Object>map(name -> putService(name, 1, spec(), nodes))
                .toList()));

        assertThat(nodesOfLivePods()).containsExactly("a", "b", "none");
    }

    @Test
    void oneWriteCannotMakeMorePodsThanFitInMemory() {
        PodSpec large = spec();
        large.setEnv(Map.of("A", "x".repeat(30_000)));

        given.reject(
                new Apply(List.of(putService("x", 1000, large, List.of()), putService("y", 1000, large, List.of()))),
                RejectionCode.PAYLOAD_TOO_LARGE);
        assertThat(given.pods()).isEmpty();
    }

    @Test
    void aTemplateThatSuitsNoNodeStopsNoPodOfAServiceOnEachNode() {
        create(0, node("a", 9), node("b", 9));
        given.pods().forEach(pod -> given.report(pod, PodStatus.RUNNING));

        given.accept(putService("api", null, PodRules.specOf(List.of("other")), List.of()));

        assertThat(nodesOfLivePods()).containsExactly("a", "b");
    }

    @Test
    void aSpecThatWouldNotFitInADeliveryIsRefused() {
        PodSpec huge = spec();
        huge.setEnv(Map.of("A", "x".repeat(1 << 20)));

        given.reject(new CreatePod(UUID.randomUUID(), huge, List.of()), RejectionCode.PAYLOAD_TOO_LARGE);
    }
}
