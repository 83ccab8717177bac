package dev.stark.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** The samples of one measure. */
final class Figure {
    private final String name;
    private final String unit;
    private final List<Double> samples = new ArrayList<>();

    Figure(String name, String unit) {
        this.name = name;
        this.unit = unit;
    }

    synchronized Figure add(double sample) {
        samples.add(sample);
        return this;
    }

    int count() {
        return samples.size();
    }

    double percentile(int percent) {
        Collections.sort(samples);
        return samples.get(Math.min(samples.size() - 1, samples.size() * percent / 100));
    }

    double median() {
        return percentile(50);
    }

    void print() {
        System.out.printf(
                Locale.ROOT,
                "  %-58s %,10.1f %-9s (%,.1f to %,.1f)%n",
                name,
                median(),
                unit,
                percentile(0),
                percentile(100));
    }

    static void atLeast(String what, double value, double target) {
        verdict(what, value, "at least", target, value >= target);
    }

    static void atMost(String what, double value, double target) {
        verdict(what, value, "at most", target, value <= target);
    }

    private static void verdict(String what, double value, String bound, double target, boolean met) {
        System.out.printf(
                Locale.ROOT,
                "  = %-56s %10.2f; target %s %.1f: %s%n",
                what,
                value,
                bound,
                target,
                met ? "met" : "MISSED");
    }
}
