package dev.stark.domain.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.domain.pod.PodPlacer;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.node.DescribeNode;
import dev.stark.schemas.node.EnrolNode;
import dev.stark.schemas.node.IssueJoinToken;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.volume.CreateVolume;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class NodesTest {
    private final Scenario given = new Scenario().in(State.CLUSTER_STREAM);

    private IssueJoinToken issue(String hash) {
        return new IssueJoinToken(new JoinToken(hash, "worker", Map.of(), given.now.plusSeconds(60), null));
    }

    private static EnrolNode enrol(String hash, int key) {
        return new EnrolNode(
                UUID.randomUUID(),
                hash,
                ByteBuffer.wrap(new byte[] {(byte) key}),
                new NodeProfile("node", ResourceAmounts.none(), true, List.of(), null, null));
    }

    @Test
    void aTokenAdmitsOneKeyAndThatKeyMayAskAgain() {
        given.accept(issue("h"));
        EnrolNode first = enrol("h", 1);
        assertThat(given.accept(first)).containsExactly("NodeEnrolled");
        assertThat(given.accept(enrol("h", 1))).isEmpty();
        given.reject(enrol("h", 2), RejectionCode.TOKEN_INVALID);
        given.accept(new DeleteNode(first.getId()));
        given.reject(enrol("h", 1), RejectionCode.TOKEN_INVALID);
    }

    @Test
    void aTokenExpires() {
        given.accept(issue("h"));
        given.now = given.now.plusSeconds(60);
        given.reject(enrol("h", 1), RejectionCode.TOKEN_EXPIRED);
    }

    @Test
    void afterADayFastANewTokenWorksAndOneFromThenDoesNotLiveADayLonger() {
        Instant right = given.now;
        given.now = right.plus(Duration.ofDays(1));
        given.accept(issue("fast"));

        given.now = right;
        assertThat(given.reject(enrol("fast", 1), RejectionCode.TOKEN_INVALID).getMessage())
                .contains("clock");
        given.accept(issue("right"));
        assertThat(given.when(enrol("right", 1)).events())
                .extracting(Event::getTime)
                .containsExactly(right);
    }

    @Test
    void aCommandThatWasOvertakenDoesNotTurnTheStreamsTimeBack() {
        Instant later = given.now;
        given.accept(issue("first"));
        given.now = later.minusSeconds(14);
        assertThat(given.when(issue("second")).events())
                .extracting(Event::getTime)
                .containsExactly(later);
    }

    @Test
    void aNameIsTakenOnce() {
        given.accept(issue("h1"));
        given.accept(issue("h2"));
        given.accept(enrol("h1", 1));
        given.reject(enrol("h2", 2), RejectionCode.CONFLICT);
        given.reject(issue("h3"), RejectionCode.CONFLICT);
    }

    @Test
    void onlyANodeThatAnnouncesAFeatureGetsWhatNeedsIt() {
        given.accept(issue("h"));
        EnrolNode old = enrol("h", 1);
        given.accept(old);
        CreateVolume exclusive = new CreateVolume(UUID.randomUUID(), "data", old.getId(), null, true, true);
        PodSpec interrupted = Scenario.spec();
        interrupted.getLifecycle().setStopSignal("INT");
        PodSpec alone = Scenario.spec();
        alone.setMounts(List.of(new VolumeMount("data", "/data", false, true, null, null, null, false)));
        List<PodSpec> specs = List.of(Scenario.spec(), interrupted, alone);
        Predicate<PodSpec> suits = spec -> PodPlacer.suits(given.state.nodes().require(Table.key(old.getId())), spec);

        given.reject(exclusive, RejectionCode.CONFLICT);
        assertThat(specs).filteredOn(suits).containsExactly(Scenario.spec());

        given.accept(new DescribeNode(
                old.getId(), new NodeProfile("node", ResourceAmounts.none(), true, AgentFeature.names(), null, null)));
        given.accept(exclusive);
        assertThat(specs).allMatch(suits);
    }

    @Test
    void aVolumesNameIsUniqueOnItsNodeAndItsRecordGoesWithTheNode() {
        given.accept(issue("h"));
        EnrolNode node = enrol("h", 1);
        given.accept(node);
        given.accept(new CreateVolume(UUID.randomUUID(), "data", node.getId(), null, true, false));
        given.reject(
                new CreateVolume(UUID.randomUUID(), "data", node.getId(), null, true, false), RejectionCode.CONFLICT);
        assertThat(given.accept(new DeleteNode(node.getId()))).containsExactly("VolumeDeleted", "NodeDeleted");
        given.reject(
                new CreateVolume(UUID.randomUUID(), "data", node.getId(), null, true, false), RejectionCode.NOT_FOUND);
    }
}
