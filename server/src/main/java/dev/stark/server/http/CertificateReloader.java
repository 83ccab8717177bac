package dev.stark.server.http;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.gateway.peer.ServerAnnouncements;
import io.dropwizard.jetty.SslReload;
import io.dropwizard.lifecycle.setup.LifecycleEnvironment;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives new connections the operator's certificate soon after its files change. Open connections go on. The files are polled, since
 * Kubernetes and certbot replace them through symbolic links, which a watch on the files would miss.
 */
public final class CertificateReloader {
    private static final Logger LOG = LoggerFactory.getLogger(CertificateReloader.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    private final ServerCertificate certificate;
    private final ServerAnnouncements announcements;
    private volatile Optional<String> problem = Optional.empty();

    private CertificateReloader(ServerCertificate certificate, ServerAnnouncements announcements) {
        this.certificate = certificate;
        this.announcements = announcements;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A poll keeps its own failure.
    public static void install(
            ServerCertificate certificate, LifecycleEnvironment lifecycle, ServerAnnouncements announcements) {
        CertificateReloader reloader = new CertificateReloader(certificate, announcements);
        announcements.report(() -> reloader.problem);
        ScheduledExecutorService timer = lifecycle
                .scheduledExecutorService("stark-certificate-reloader-%d")
                .build();
        lifecycle.addServerLifecycleListener(server -> timer.scheduleWithFixedDelay(
                () -> reloader.poll(server.getBeans(SslReload.class)),
                INTERVAL.toMillis(),
                INTERVAL.toMillis(),
                TimeUnit.MILLISECONDS));
    }

    private void poll(Collection<SslReload> connectors) {
        try {
            if (certificate.reloadIfChanged()) {
                for (SslReload connector : connectors) {
                    connector.reload();
                }
                // The other servers trust this one by the pin that it announces.
                announcements.announceSoon();
                LOG.info("Reloaded the TLS certificate");
            }
            problem = Optional.empty();
        } catch (Exception e) {
            String cause = e instanceof IOException io ? PrivateFiles.reason(io) : e.getMessage();
            Optional<String> found =
                    Optional.of("its TLS certificate cannot be reloaded, so the old one stays in use: " + cause);
            if (!found.equals(problem)) {
                LOG.warn("The TLS certificate cannot be reloaded, so the old one stays in use: {}", cause);
            }
            problem = found;
        }
    }
}
