package dev.stark.cli.shell;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Options of the form {@code NAME=VALUE}. An error gives the option's place, as the text may be a password. */
public final class KeyValueOptions {
    private KeyValueOptions() {}

    /** @param separators the text is split at the first of any of these */
    public static Map<String, String> parse(String option, List<String> texts, String separators, String shape) {
        Map<String, String> pairs = new LinkedHashMap<>();
        each(option, texts, separators, shape, (name, value) -> {
            if (pairs.put(name, value) != null) {
                throw CliFailure.invalid(
                        option + " number " + (pairs.size() + 1) + " repeats the name of an earlier one");
            }
        });
        return pairs;
    }

    /** Like {@link #parse}, where a name may come more than once. */
    public static void each(
            String option, List<String> texts, String separators, String shape, BiConsumer<String, String> pair) {
        for (int i = 0; i < texts.size(); i++) {
            String[] parts = texts.get(i).split("[" + separators + "]", 2);
            if (parts.length < 2 || parts[0].isEmpty()) {
                throw CliFailure.invalid(
                        (texts.size() == 1 ? option : option + " number " + (i + 1)) + " must be written " + shape);
            }
            pair.accept(parts[0], parts[1]);
        }
    }

    public static Map<String, String> labels(String option, List<String> texts) {
        return parse(option, texts, "=", "NAME=VALUE");
    }
}
