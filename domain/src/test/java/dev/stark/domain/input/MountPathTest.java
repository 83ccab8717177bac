package dev.stark.domain.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MountPathTest {
    @ParameterizedTest
    @CsvSource({"/app/data/../x,/app/x", "/a//b/./c/,/a/b/c", "/proc/../etc,/etc"})
    void aPathIsNormalised(String given, String normal) {
        assertThat(MountPath.of(given)).hasToString(normal);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "relative", "/", "/a/..", "/../a", "/proc/1", "/x/../dev", "/a b", "/a\0", "/a\n"})
    void aPathThatCannotBeAMountIsRefused(String path) {
        Faults faults = new Faults();
        assertThat(MountPath.parse("p", path, faults)).isEmpty();
        assertThat(faults.isEmpty()).isFalse();
    }

    @Property(seed = "2")
    void overlapIsWhatTheFileSystemWouldSay(@ForAll("paths") String a, @ForAll("paths") String b) {
        assertThat(MountPath.of(a).overlaps(MountPath.of(b)))
                .isEqualTo(Path.of(a).startsWith(b) || Path.of(b).startsWith(a));
    }

    @Provide
    Arbitrary<String> paths() {
        return Arbitraries.of("/app", "//app", "/data", "/data2")
                .list()
                .ofMinSize(1)
                .ofMaxSize(3)
                .map(parts -> String.join("", parts));
    }
}
