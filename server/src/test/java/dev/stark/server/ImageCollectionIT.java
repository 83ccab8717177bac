package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.image.ImageSettings;
import dev.stark.agent.image.PullAccess;
import dev.stark.agent.network.HostResolver;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.domain.container.Containers;
import dev.stark.protocol.link.Profile;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.ProcessSettings;
import dev.stark.schemas.pod.PullPolicy;
import dev.stark.server.harness.ImageNode;
import dev.stark.server.harness.TestImages;
import dev.stark.server.harness.User;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The removal of unused images, on real Podman and an injected clock. */
@Tag("slow")
class ImageCollectionIT {
    private Instant now = Instant.EPOCH;

    private final Clock clock = new Clock() {
        @Override
        public Instant instant() {
            return now;
        }

        @Override
        public ZoneId getZone() {
            return ZoneOffset.UTC;
        }

        @Override
        public Clock withZone(ZoneId zone) {
            return this;
        }
    };

    private static String prepare(ImageRuntime images, String reference) throws Exception {
        Image image = new Image(reference, PullPolicy.IF_NOT_PRESENT, List.of(), null, false, false);
        ProcessSettings process = Containers.plainProcess();
        process.setImage(image);
        return images.prepare(process, new PullAccess("shop", Set.of(), new byte[0]), () -> {})
                .id();
    }

    @Test
    void anImageGoesADayAfterItsLastUseWithAllItsNames() throws Exception {
        ImageNode.requirePodman();
        TestImages registry = TestImages.open();
        try (User machine = new User();
                RuntimeDirectory runtime = new RuntimeDirectory()) {
            ImageRuntime images = new ImageRuntime(
                    new ImageSettings("127.0.0.1", new Profile.Range(1, 1)),
                    machine.home,
                    runtime.path(),
                    new HostResolver(),
                    List.of(),
                    List.of(),
                    clock);
            Path stored = machine.home.resolve("overlay-images");
            String name = registry.push("unused:1", "", Map.of("Cmd", List.of("unused")));
            String unused = prepare(images, name);
            assertThat(prepare(images, name.replace("127.0.0.1", "localhost"))).isEqualTo(unused);
            String used = prepare(images, registry.busybox());

            now = now.plus(Duration.ofMinutes(9));
            images.collectImages();
            assertThat(stored.resolve(unused)).exists();

            now = now.plus(Duration.ofDays(1));
            prepare(images, registry.busybox());
            images.collectImages();
            assertThat(stored.resolve(unused)).doesNotExist();
            assertThat(stored.resolve(used)).exists();
            assertThat(PrivateFiles.list(stored))
                    .filteredOn(Files::isDirectory)
                    .as("it and the pause image")
                    .hasSize(2);
        }
    }
}
