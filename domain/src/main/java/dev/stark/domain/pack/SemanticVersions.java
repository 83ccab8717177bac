package dev.stark.domain.pack;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import java.util.Arrays;
import java.util.Comparator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Semantic versions, in the order that semver.org gives them. */
public final class SemanticVersions {
    private static final Pattern SHAPE = Pattern.compile(
            "((?:0|[1-9]\\d*)\\.(?:0|[1-9]\\d*)\\.(?:0|[1-9]\\d*))(?:-([0-9A-Za-z-]+(?:\\.[0-9A-Za-z-]+)*))?(?:\\+[0-9A-Za-z.-]+)?");
    private static final int MAX_LENGTH = 64;

    private SemanticVersions() {}

    public static String check(String field, @Nullable String version, Faults faults) {
        if (version == null
                || version.length() > MAX_LENGTH
                || !SHAPE.matcher(version).matches()) {
            faults.invalid(field, "must be a semantic version, as 1.2.0 or 2.0.0-rc.1");
        }
        return requireNonNullElse(version, "");
    }

    static int compare(String a, String b) {
        MatchResult left = SHAPE.matcher(a).results().findFirst().orElseThrow();
        MatchResult right = SHAPE.matcher(b).results().findFirst().orElseThrow();
        int release = compareDotted(left.group(1), right.group(1));
        return release != 0
                ? release
                : Comparator.nullsLast(SemanticVersions::compareDotted).compare(left.group(2), right.group(2));
    }

    private static int compareDotted(String a, String b) {
        Comparator<String> numbersFirst = Comparator.comparing(
                part -> part.matches("\\d+") ? "0" + "0".repeat(MAX_LENGTH - part.length()) + part : "1" + part);
        return Arrays.compare(a.split("\\.", -1), b.split("\\.", -1), numbersFirst);
    }
}
