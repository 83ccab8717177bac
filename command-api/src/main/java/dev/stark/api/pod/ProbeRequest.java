package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import dev.stark.schemas.pod.ExecCheck;
import dev.stark.schemas.pod.HttpCheck;
import dev.stark.schemas.pod.Probe;
import dev.stark.schemas.pod.TcpCheck;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** A probe, with the fields and defaults that Kubernetes gives one. */
public record ProbeRequest(
        @Nullable HttpGet httpGet,
        @Nullable TcpSocket tcpSocket,
        @Nullable Exec exec,
        @Nullable Integer initialDelaySeconds,
        @Nullable Integer periodSeconds,
        @Nullable Integer timeoutSeconds,
        @Nullable Integer failureThreshold) {
    static @Nullable Probe parse(String field, @Nullable ProbeRequest request, Faults faults) {
        if (request == null) {
            return null;
        }
        List<SpecificRecord> checks = new ArrayList<>();
        Optional.ofNullable(request.httpGet)
                .ifPresent(http -> checks.add(new HttpCheck(http.port(), requireNonNullElse(http.path(), "/"))));
        Optional.ofNullable(request.tcpSocket).ifPresent(tcp -> checks.add(new TcpCheck(tcp.port())));
        Optional.ofNullable(request.exec)
                .ifPresent(exec -> checks.add(new ExecCheck(requireNonNullElse(exec.command(), List.of()))));
        if (checks.size() != 1) {
            faults.invalid(field, "needs exactly one of httpGet, tcpSocket and exec");
            return null;
        }
        return new Probe(
                checks.get(0),
                requireNonNullElse(request.initialDelaySeconds, 0),
                requireNonNullElse(request.periodSeconds, 10),
                requireNonNullElse(request.timeoutSeconds, 1),
                requireNonNullElse(request.failureThreshold, 3));
    }

    public record HttpGet(int port, @Nullable String path) {}

    public record TcpSocket(int port) {}

    public record Exec(@Nullable List<String> command) {}
}
