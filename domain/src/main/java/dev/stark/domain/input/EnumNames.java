package dev.stark.domain.input;

import static java.util.Objects.requireNonNullElse;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Enum symbols as people write them: {@code DOCKER_REGISTRY} is {@code docker-registry}. */
public final class EnumNames {
    private EnumNames() {}

    public static String of(Enum<?> symbol) {
        return symbol.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** All but {@code UNKNOWN}, which stands for the symbols of later releases. */
    public static List<String> all(Class<? extends Enum<?>> type) {
        return Arrays.stream(type.getEnumConstants())
                .map(EnumNames::of)
                .filter(name -> !name.equals("unknown"))
                .toList();
    }

    /** Returns {@code otherwise} for no text, and for a wrong one, which is a fault. */
    public static <E extends Enum<E>> E parse(String field, @Nullable String text, E otherwise, Faults faults) {
        Class<E> type = otherwise.getDeclaringClass();
        if (text != null && !all(type).contains(text)) {
            faults.invalid(field, "must be one of " + String.join(", ", all(type)));
        }
        return EnumSet.allOf(type).stream()
                .filter(symbol -> of(symbol).equals(text))
                .findFirst()
                .orElse(otherwise);
    }

    /** A label that Stark's client sends and shows. It grants and denies nothing. */
    public static String visibility(@Nullable String text, Faults faults) {
        if (text != null && !List.of("private", "public", "system").contains(text)) {
            faults.invalid("visibility", "must be one of private, public, system");
        }
        return requireNonNullElse(text, "private");
    }
}
