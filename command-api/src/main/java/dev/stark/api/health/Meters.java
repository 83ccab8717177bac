package dev.stark.api.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.codahale.metrics.MetricRegistry;
import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.events.command.CommandBus;
import io.prometheus.metrics.core.metrics.Counter;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.snapshots.Unit;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.DoubleSupplier;

/**
 * What {@code /metrics} shows: Dropwizard's registry, and the {@code stark_} metrics. Those use the Prometheus client, since
 * Dropwizard's have neither labels nor buckets. No label holds anything that a caller chose.
 */
public final class Meters implements CommandBus.Meter, RequestPipeline.Meter {
    private static final double[] SECONDS = {0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10};

    private final PrometheusRegistry registry = new PrometheusRegistry();
    private final Histogram commands =
            timer("stark_command_duration_seconds", "From sending a command until reads show its outcome.", "command");
    private final Counter outcomes =
            counter("stark_commands_total", "Commands by how they ended.", "command", "outcome");
    private final Histogram requests =
            timer("stark_request_duration_seconds", "From a request until its reply begins.", "door", "route");
    private final Counter replies =
            counter("stark_requests_total", "Requests by the status of their reply.", "door", "status");
    private final Counter inbox = counter(
            "stark_inbox_records_total", "Records of the inbox that were opened, or skipped as garbage.", "result");

    public Meters(MetricRegistry dropwizard) {
        registry.register(new DropwizardMetrics(dropwizard));
        inbox.initLabelValues("garbage");
    }

    @Override
    public void command(String kind, String outcome, long startNanos) {
        commands.labelValues(kind).observe(Unit.nanosToSeconds(System.nanoTime() - startNanos));
        outcomes.labelValues(kind, outcome).inc();
    }

    @Override
    public void request(String door, String route, int status, long startNanos) {
        requests.labelValues(door, route).observe(Unit.nanosToSeconds(System.nanoTime() - startNanos));
        replies.labelValues(door, Integer.toString(status)).inc();
    }

    public void inboxRecord(String result) {
        inbox.labelValues(result).inc();
    }

    public void gauge(String name, String help, DoubleSupplier value) {
        gauges(name, help, List.of(), each -> each.call(value.getAsDouble()));
    }

    public void gauges(
            String name,
            String help,
            List<String> labels,
            java.util.function.Consumer<GaugeWithCallback.Callback> values) {
        GaugeWithCallback.builder()
                .name(name)
                .help(help)
                .labelNames(labels.toArray(String[]::new))
                .callback(values)
                .register(registry);
    }

    public Reply scrape() {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        try {
            PrometheusTextFormatWriter.create().write(text, registry.scrape());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Reply.raw(200, PrometheusTextFormatWriter.CONTENT_TYPE, text.toString(UTF_8));
    }

    private Histogram timer(String name, String help, String... labels) {
        return Histogram.builder()
                .name(name)
                .help(help)
                .labelNames(labels)
                .classicOnly()
                .classicUpperBounds(SECONDS)
                .withoutExemplars()
                .register(registry);
    }

    private Counter counter(String name, String help, String... labels) {
        return Counter.builder()
                .name(name)
                .help(help)
                .labelNames(labels)
                .withoutExemplars()
                .register(registry);
    }
}
