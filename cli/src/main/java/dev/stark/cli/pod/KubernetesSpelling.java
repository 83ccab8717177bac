package dev.stark.cli.pod;

import java.util.Locale;
import picocli.CommandLine.ITypeConverter;

/** Lets an option's value be spelled as in a manifest too: {@code OnFailure} is {@code on-failure}. */
public final class KubernetesSpelling implements ITypeConverter<String> {
    @Override
    public String convert(String text) {
        return text.equals("RollingUpdate")
                ? "rolling"
                : text.replaceAll("(?<=[a-z])(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
    }
}
