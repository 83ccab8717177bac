package dev.stark.domain.pack;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.input.Faults;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SemanticVersionsTest {
    @Test
    void versionsSortAsSemverSays() {
        List<String> ascending = List.of(
                "0.9.0",
                "0.10.0",
                "1.0.0-1",
                "1.0.0-alpha",
                "1.0.0-alpha.2",
                "1.0.0-alpha.10",
                "1.0.0-beta",
                "1.0.0",
                "10.0.0+build");
        List<String> shuffled = new ArrayList<>(ascending);
        Collections.shuffle(shuffled, new Random(1));
        shuffled.sort(SemanticVersions::compare);
        assertThat(shuffled).isEqualTo(ascending);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1", "1.0", "v1.0.0", "01.0.0", "1.0.0-", "latest"})
    void anythingElseIsRefused(String version) {
        Faults faults = new Faults();
        SemanticVersions.check("version", version, faults);
        assertThat(faults.isEmpty()).isFalse();
    }
}
