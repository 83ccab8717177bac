package dev.stark.cli.service;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ListVerb;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(name = "list", aliases = "ls", description = "List services.", footer = "  stark service list -A")
final class ServiceList extends ListVerb {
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
        showList(stark().services().list(scope()), columns, none("services"));
    }
}
