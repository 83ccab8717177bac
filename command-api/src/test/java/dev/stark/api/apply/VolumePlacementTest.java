package dev.stark.api.apply;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.api.InMemoryServer;
import dev.stark.crypto.NodeKey;
import dev.stark.decider.InMemoryCluster;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.node.AgentFeature;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.state.State;
import dev.stark.events.command.OnlineNodes;
import dev.stark.schemas.node.DescribeNode;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PullPolicy;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.volume.CreateVolume;
import dev.stark.schemas.volume.DeleteVolume;
import dev.stark.schemas.volume.Volume;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(InMemoryServer.Shared.class)
class VolumePlacementTest implements OnlineNodes {
    private final InMemoryCluster cluster;
    private final String namespace;
    private final Set<UUID> online = new HashSet<>();
    private final List<String> warnings = new ArrayList<>();

    VolumePlacementTest(InMemoryServer server) {
        cluster = server.cluster;
        namespace = server.newNamespace();
    }

    @Override
    public Set<UUID> online() {
        return online;
    }

    @Override
    public Duration silenceOf(UUID nodeId) {
        return Duration.ZERO;
    }

    @Override
    public void onArrival(Runnable listener) {}

    private UUID node(String name, List<String> features) {
        Node node = cluster.enrol(namespace + name, new NodeKey(NodeKey.newPrivateKey()), 10);
        node.getProfile().setFeatures(features);
        cluster.execute(State.CLUSTER_STREAM, new DescribeNode(node.getId(), node.getProfile()), Node.class);
        online.add(node.getId());
        return node.getId();
    }

    private PodSpec mounting(String... volumes) {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setMounts(Stream.of(volumes)
                .map(name -> VolumeMount.newBuilder()
                        .setVolume(name)
                        .setMountPath("/" + name)
                        .build())
                .toList());
        return spec;
    }

    private VolumePlacement request(List<String> claims, PodSpec... workloads) {
        VolumePlacement placement =
                new VolumePlacement(namespace, cluster.reads.state(), new PlacementCandidates(cluster.reads, this));
        claims.forEach(name -> placement.addClaim(name, false));
        Stream.of(workloads).forEach(placement::addWorkload);
        return placement;
    }

    private Volume create(VolumePlacement request, String name) {
        return cluster.execute(State.CLUSTER_STREAM, request.command(name, warnings::add), Volume.class);
    }

    @Test
    void volumesThatAreMountedTogetherGoToANodeThatSuitsAllTheirWorkloads() {
        node("a", AgentFeature.names());
        UUID chosen = node("b", List.of());
        PodSpec first = mounting("x");
        PodSpec last = mounting("z");
        last.setNodeId(chosen);
        VolumePlacement request = request(List.of("x", "y", "z"), first, mounting("x", "y"), mounting("y", "z"), last);

        assertThat(Stream.of("x", "y", "z"))
                .allMatch(name -> create(request, name).getNodeId().equals(chosen));
        request.pin(first);

        assertThat(first.getNodeId()).isEqualTo(chosen);
        assertThat(first.getMounts().get(0).getOwnVolume()).isTrue();
        assertThat(warnings).isEmpty();
    }

    @Test
    void aClaimWaitsForANodeThatCanRunItsPod() {
        node("a", List.of());
        PodSpec spec = mounting("data");
        spec.getProcess().setImage(new Image("postgres", PullPolicy.ALWAYS, List.of(), null, false, false));

        assertThatThrownBy(() -> create(request(List.of("data"), spec), "data")).hasMessageContaining("--images");

        UUID images = node("b", AgentFeature.names());
        assertThat(create(request(List.of("data"), spec), "data").getNodeId()).isEqualTo(images);
    }

    @Test
    void aClaimOnItsOwnPrefersANodeThatRunsImagesAndLaterPodsFollowItThereEvenWhileItIsOffline() {
        node("a", List.of());
        UUID images = node("b", AgentFeature.names());
        Volume volume = create(request(List.of("data")), "data");
        online.remove(images);
        PodSpec later = mounting("data");

        request(List.of(), later).pin(later);

        assertThat(later.getNodeId()).isEqualTo(images);
        assertThat(create(request(List.of("data")), "data")).isEqualTo(volume);
        assertThat(warnings).singleElement().asString().contains("on node \"" + namespace + "b\"");
    }

    @Test
    void aClaimReturnsToTheDataOfItsDeletedVolume() {
        UUID first = node("b", List.of());
        create(request(List.of("data")), "data");
        cluster.execute(State.CLUSTER_STREAM, new DeleteVolume(first, "data", false, null), Volume.class);
        node("a", AgentFeature.names());

        assertThat(create(request(List.of("data")), "data").getNodeId()).isEqualTo(first);
    }

    @Test
    void aPodIsRefusedAVolumeOfAnotherNodeOrNamespace() {
        UUID home = node("a", List.of());
        create(request(List.of("data")), "data");
        cluster.execute(
                State.CLUSTER_STREAM,
                new CreateVolume(UUID.randomUUID(), "theirs", home, "default", false, false),
                Volume.class);
        PodSpec elsewhere = mounting("data");
        elsewhere.setNodeId(node("b", List.of()));

        assertThatThrownBy(() -> request(List.of()).pin(elsewhere)).hasMessageContaining("is on node");
        assertThatThrownBy(() -> request(List.of()).pin(mounting("theirs")))
                .hasMessageContaining("has no volume \"theirs\"");
        assertThatThrownBy(() -> create(request(List.of("theirs"), pinned("theirs", home)), "theirs"))
                .hasMessageContaining("already exists");
    }

    private PodSpec pinned(String volume, UUID node) {
        PodSpec spec = mounting(volume);
        spec.setNodeId(node);
        return spec;
    }
}
