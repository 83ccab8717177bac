package dev.stark.api.health;

import com.codahale.metrics.Counter;
import com.codahale.metrics.Gauge;
import com.codahale.metrics.Metered;
import com.codahale.metrics.MetricRegistry;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.prometheus.metrics.model.snapshots.PrometheusNaming;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** Shows Prometheus the numbers in Dropwizard's registry: the JVM, Jetty's threads and connections, and log lines by level. */
record DropwizardMetrics(MetricRegistry registry) implements MultiCollector {
    @Override
    public MetricSnapshots collect() {
        Map<String, MetricSnapshot> byName = new HashMap<>();
        registry.getMetrics().forEach((dotted, metric) -> {
            String name = PrometheusNaming.sanitizeMetricName(
                    "dropwizard_" + dotted.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", "_"));
            if (metric instanceof Gauge<?> gauge && gauge.getValue() instanceof Number value) {
                byName.put(name, gauge(name, value.doubleValue()));
            } else if (metric instanceof Counter level) {
                // Dropwizard's counters also go down.
                byName.put(name, gauge(name, (double) level.getCount()));
            } else if (metric instanceof Metered events) {
                byName.put(name, counter(name, (double) events.getCount()));
            }
        });
        return new MetricSnapshots(byName.values());
    }

    private static MetricSnapshot gauge(String name, double value) {
        return GaugeSnapshot.builder()
                .name(name)
                .dataPoint(GaugeDataPointSnapshot.builder().value(value).build())
                .build();
    }

    private static MetricSnapshot counter(String name, double value) {
        return CounterSnapshot.builder()
                .name(name)
                .dataPoint(CounterDataPointSnapshot.builder().value(value).build())
                .build();
    }
}
