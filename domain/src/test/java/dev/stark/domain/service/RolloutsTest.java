package dev.stark.domain.service;

import static dev.stark.domain.Scenario.adjustService;
import static dev.stark.domain.Scenario.node;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.pod.PodRules;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.service.AdjustService;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.RestartService;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.service.Strategy;
import dev.stark.schemas.service.TemplateEdit;
import java.util.List;
import org.junit.jupiter.api.Test;

class RolloutsTest {
    private static final List<Candidate> NODES = List.of(node("a", 9));

    private final Scenario given = new Scenario();

    private static PodSpec running(String program) {
        return PodRules.specOf(List.of(program));
    }

    private static PutService put(String program, Integer replicas, Strategy strategy, boolean stopped) {
        return new PutService("api", replicas, running(program), NODES, strategy, stopped);
    }

    private Service service() {
        return given.state.services().list("").get(0);
    }

    private Owner owner() {
        return Services.ownerOf(service());
    }

    private List<String> upkeep() {
        return given.accept(Services.upkeep(service(), NODES));
    }

    private AdjustService setStopped(boolean stopped) {
        return new AdjustService(owner(), null, null, NODES, stopped, null, null);
    }

    private List<Pod> twoRunning(Strategy strategy) {
        given.accept(put("old", 2, strategy, false));
        return settle();
    }

    private List<Pod> settle() {
        given.livePods().forEach(pod -> given.report(pod, PodStatus.RUNNING));
        given.now = given.now.plusSeconds(3);
        return given.livePods();
    }

    @Test
    void withRecreateAllOldPodsEndBeforeANewOneIsMade() {
        List<Pod> old = twoRunning(Strategy.RECREATE);

        assertThat(given.accept(put("new", null, Strategy.RECREATE, false)))
                .containsExactly("ServiceUpdated", "PodStopRequested", "PodStopRequested");
        given.report(old.get(0), PodStatus.STOPPED);
        assertThat(upkeep()).isEmpty();
        given.accept(new AbandonPod(old.get(1).getId(), "its node was silent", false));
        upkeep();

        assertThat(given.livePods()).extracting(Pod::getSpec).containsExactly(running("new"), running("new"));
    }

    @Test
    void aStoppedServiceHasNoPodsAndStartsWithTheNumberThatItHad() {
        twoRunning(Strategy.ROLLING);
        given.accept(adjustService(owner(), null, true, NODES));

        given.accept(setStopped(true));
        assertThat(given.livePods()).isEmpty();
        assertThat(upkeep()).isEmpty();
        given.reject(adjustService(owner(), null, true, NODES), RejectionCode.CONFLICT);
        given.reject(new RestartService(owner(), NODES), RejectionCode.CONFLICT);

        given.accept(setStopped(false));
        assertThat(given.livePods()).hasSize(2);
    }

    @Test
    void scalingOrApplyingStartsAStoppedService() {
        assertThat(given.accept(put("old", null, Strategy.ROLLING, true))).containsExactly("ServiceCreated");
        assertThat(given.accept(put("old", null, Strategy.ROLLING, true))).isEmpty();

        given.accept(put("old", null, Strategy.ROLLING, false));
        assertThat(given.livePods()).hasSize(1);

        given.accept(setStopped(true));
        given.accept(adjustService(owner(), 0, null, List.of(node("a", 9), node("b", 9))));
        assertThat(given.livePods()).hasSize(2);
    }

    @Test
    void aRestartReplacesEachPodOnceAndOneAtATime() {
        List<Pod> old = twoRunning(Strategy.ROLLING);

        assertThat(given.accept(new RestartService(owner(), NODES)))
                .containsExactly("ServiceRestarted", "PodStopRequested", "PodCreated", "PodScheduled");
        assertThat(upkeep()).isEmpty();
        settle();
        assertThat(upkeep()).containsExactly("PodStopRequested", "PodCreated", "PodScheduled");

        assertThat(settle())
                .extracting(Pod::getId)
                .hasSize(2)
                .doesNotContain(old.get(0).getId(), old.get(1).getId());
        assertThat(upkeep()).isEmpty();
        assertThat(given.accept(put("old", 2, Strategy.ROLLING, false))).isEmpty();
    }

    @Test
    void anEditOfATemplateThatHasChangedSinceIsStale() {
        twoRunning(Strategy.ROLLING);
        AdjustService edit = Services.upkeep(service(), NODES);
        edit.setEdit(new TemplateEdit(running("old"), running("new")));

        assertThat(given.accept(edit)).startsWith("ServiceUpdated");
        edit.setEdit(new TemplateEdit(running("old"), running("other")));
        given.reject(edit, RejectionCode.STALE);
    }
}
