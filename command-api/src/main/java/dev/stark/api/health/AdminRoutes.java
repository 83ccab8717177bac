package dev.stark.api.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.codahale.metrics.health.HealthCheck;
import com.codahale.metrics.health.HealthCheckRegistry;
import com.codahale.metrics.jvm.ThreadDump;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.api.access.Access;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.protocol.Json;
import java.io.ByteArrayOutputStream;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the admin port serves. These are routes like any other, and not Dropwizard's admin servlet, so that they check a token and
 * have the same limits. Its tasks are left out on purpose: one raises log levels, at which libraries log tokens and values.
 */
public final class AdminRoutes {
    private static final String TEXT = "text/plain; charset=utf-8";

    private final HealthCheckRegistry checks;
    private final Meters meters;

    public AdminRoutes(HealthCheckRegistry checks, Meters meters) {
        this.checks = checks;
        this.meters = meters;
    }

    public List<Route> routes(FairQueue threads) {
        return Stream.of(
                        Route.read("/ping", Access.CLUSTER_VIEWER, call -> Reply.raw(200, TEXT, "pong\n")),
                        Route.read("/healthcheck", Access.CLUSTER_VIEWER, call -> runChecks()),
                        Route.read("/metrics", Access.CLUSTER_VIEWER, call -> meters.scrape()),
                        Route.read("/threads", Access.CLUSTER_ADMIN, call -> dumpThreads()))
                .map(route -> route.on(threads).despiteFailure())
                .toList();
    }

    private Reply runChecks() {
        Map<String, HealthCheck.Result> results = checks.runHealthChecks();
        ObjectNode body = Json.object();
        results.forEach((name, result) -> {
            ObjectNode check = body.putObject(name).put("healthy", result.isHealthy());
            if (result.getMessage() != null) {
                check.put("message", result.getMessage());
            }
        });
        boolean healthy = results.values().stream().allMatch(HealthCheck.Result::isHealthy);
        return Reply.raw(healthy ? 200 : 503, "application/json", Json.text(body));
    }

    private static Reply dumpThreads() {
        ByteArrayOutputStream dump = new ByteArrayOutputStream();
        // Listing the locks that threads hold would walk the whole heap while the server stands still.
        new ThreadDump(ManagementFactory.getThreadMXBean()).dump(true, false, dump);
        return Reply.raw(200, TEXT, dump.toString(UTF_8));
    }
}
