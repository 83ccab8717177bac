package dev.stark.domain.pod;

import static dev.stark.domain.Scenario.node;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.RemovePod;
import dev.stark.schemas.pod.ReportPod;
import dev.stark.schemas.pod.Rollout;
import dev.stark.schemas.pod.StopPod;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class PodCommandsTest {
    private final Scenario given = new Scenario();

    private Pod placed() {
        given.accept(new CreatePod(UUID.randomUUID(), spec(), List.of(node("a", 1))));
        return given.pods().get(0);
    }

    @Test
    void onlyItsOwnNodeMayReportOnAPod() {
        Pod pod = placed();
        given.reject(
                new ReportPod(pod.getId(), UUID.randomUUID(), pod.getCondition(), List.of()), RejectionCode.NOT_FOUND);
    }

    @Test
    void aRepeatedReportIsNoEvent() {
        Pod pod = placed();
        ReportPod report = new ReportPod(
                pod.getId(),
                pod.getPlacement().getNodeId(),
                Scenario.condition(PodStatus.RUNNING, 0, Rollout.SETTLED),
                List.of(new HeldSecret(UUID.randomUUID(), "db", 3)));
        assertThat(given.accept(report)).containsExactly("PodSecretsApplied", "PodConditionChanged");
        assertThat(given.accept(report)).isEmpty();
    }

    @Test
    void aLateReportBringsNoPodBack() {
        Pod pod = placed();
        assertThat(given.accept(new StopPod(pod.getId(), false))).containsExactly("PodStopRequested");
        assertThat(given.report(pod, PodStatus.RUNNING)).isEmpty();
        assertThat(given.report(pod, PodStatus.STOPPED)).hasSize(1);
        assertThat(given.report(pod, PodStatus.RUNNING)).isEmpty();
    }

    @Test
    void onlyAFinishedPodIsRemoved() {
        Pod pod = placed();
        assertThat(given.accept(new RemovePod(pod.getId()))).isEmpty();
        given.accept(new AbandonPod(pod.getId(), "its node is gone", false));
        assertThat(given.accept(new RemovePod(pod.getId()))).containsExactly("PodRemoved");
        assertThat(given.state.namespaces().require(Table.key("default")).getUsed())
                .isEqualTo(ResourceAmounts.none());
    }

    @Test
    void anAbandonedPodIsReplacedOnce() {
        AbandonPod abandon = new AbandonPod(placed().getId(), "its node is silent", true);
        given.accept(abandon);
        assertThat(given.accept(abandon)).isEmpty();
        assertThat(given.livePods()).singleElement().matches(pod -> pod.getPlacement() == null);
    }
}
