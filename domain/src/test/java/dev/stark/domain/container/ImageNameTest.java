package dev.stark.domain.container;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.schemas.pod.PullPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageNameTest {
    @ParameterizedTest
    @CsvSource({
        "nginx, docker.io/library/nginx:latest, ALWAYS, false",
        "nginx:1.27, docker.io/library/nginx:1.27, IF_NOT_PRESENT, false",
        "myregistry/weather-api:1.0, docker.io/myregistry/weather-api:1.0, IF_NOT_PRESENT, false",
        "index.docker.io/nginx:latest, docker.io/library/nginx:latest, ALWAYS, false",
        "localhost/a__b/c--d.e, localhost/a__b/c--d.e:latest, ALWAYS, true",
        "127.0.0.1:5000/app:V_1, 127.0.0.1:5000/app:V_1, IF_NOT_PRESENT, true",
        "127.0.0.1.example/app:1, 127.0.0.1.example/app:1, IF_NOT_PRESENT, false"
    })
    void aReferenceGetsDockersDefaults(String given, String whole, PullPolicy policy, boolean loopback) {
        ImageName name = ImageName.parse(given).orElseThrow();
        assertThat(name).hasToString(whole);
        assertThat(name.defaultPullPolicy()).isEqualTo(policy);
        assertThat(name.isOnLoopback()).isEqualTo(loopback);
    }

    @Test
    void aDigestWinsOverATag() {
        String digest = "@sha256:" + "a".repeat(64);
        assertThat(ImageName.parse("nginx:latest" + digest).orElseThrow())
                .hasToString("docker.io/library/nginx" + digest);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "Nginx",
                "nginx:",
                "a//b",
                "-x",
                "dir:/etc",
                "oci-archive:/tmp/x.tar",
                "docker://nginx",
                "a b",
                "nginx@sha256:12",
                "r.example/../x"
            })
    void whatIsNoReferenceOrNamesAFileOfTheNodeIsRefused(String given) {
        assertThat(ImageName.parse(given)).isEmpty();
    }
}
