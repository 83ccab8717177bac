package dev.stark.cli.service;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ListVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "list", aliases = "ls", description = "List services.", footer = "  stark service list -A")
final class ServiceList extends ListVerb {
    @Mixin
    private Watch watch = new Watch();

    @Override
    protected void run() throws IOException, InterruptedException {
        Columns<ServiceView> columns = new Columns<ServiceView>()
                .addIf(all, "NAMESPACE", ServiceView::namespace)
                .add("NAME", ServiceView::name)
                .add("READY", ServiceVerb::readiness)
                .add("STATUS", ServiceView::status)
                .add("SECRETS", ServiceView::secrets)
                .add("AGE", service -> Columns.age(service.createdAt()))
                .add("MESSAGE", ServiceView::statusMessage);
        showList(watch, () -> stark().services().list(scope()), ServiceView::id, columns, none("services"));
    }
}
