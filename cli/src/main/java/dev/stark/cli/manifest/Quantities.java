package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Kubernetes' amounts, as 250m or 1.5Gi, rounded up to our units. An absent one is 0. */
final class Quantities {
    private static final Pattern FORM =
            Pattern.compile("((?:[0-9]{1,18}(?:\\.[0-9]{0,9})?|\\.[0-9]{1,9})(?:[eE][0-9]{1,2})?)(m|[KMGT]i|[kMGT]|)");
    private static final BigDecimal THOUSAND = BigDecimal.valueOf(1000);

    private Quantities() {}

    static long millicores(Tree amount) {
        return in(amount, BigDecimal.ONE.divide(THOUSAND));
    }

    static long megabytes(Tree amount) {
        return in(amount, BigDecimal.valueOf(1024 * 1024));
    }

    static long in(Tree amount, BigDecimal unit) {
        return exact(amount)
                .divide(unit, 0, RoundingMode.CEILING)
                .min(BigDecimal.valueOf(Long.MAX_VALUE))
                .longValueExact();
    }

    static BigDecimal exact(Tree amount) {
        Matcher parts = FORM.matcher(amount.ifText().orElse("0"));
        if (!parts.matches()) {
            throw amount.fault("must be an amount, as 250m or 128Mi");
        }
        return new BigDecimal(parts.group(1)).multiply(factorOf(parts.group(2)));
    }

    private static BigDecimal factorOf(String suffix) {
        if (suffix.isEmpty() || suffix.equals("m")) {
            return suffix.isEmpty() ? BigDecimal.ONE : BigDecimal.ONE.divide(THOUSAND);
        }
        int power = "KMGT".indexOf(Character.toUpperCase(suffix.charAt(0))) + 1;
        return (suffix.endsWith("i") ? BigDecimal.valueOf(1024) : THOUSAND).pow(power);
    }
}
