#include "tools/report/html.h"

#include "tools/fit/output/report.h"
#include "tools/fit/output/scatter.h"

void fit_write_html(const struct fit *fit, const struct findings *findings, FILE *out)
{
    html_begin(out, findings->title);
    fputs("<style>p{overflow-wrap:anywhere}td:not(.text){white-space:nowrap}"
          "@media(max-width:560px){table{font-size:13px}th,td{padding-left:8px}}</style>\n",
          out);
    html_printf(out, "<p>%s</p>\n", findings->verdict);
    for (int i = 0; i < findings->warnings.count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", findings->warnings.items[i]);

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(fit->log, flow))
            scatter_write(out, fit, flow);

    fputs("<section><h2>What the data covers</h2>\n", out);
    for (int i = 0; i < findings->coverage.count; i++)
        html_printf(out, "<p>%s</p>\n", findings->coverage.items[i]);
    fputs("</section>\n", out);

    for (int i = 0; i < FINDINGS_TABLE_COUNT; i++)
        table_write_html(&findings->tables[i], out);

    html_printf(out, "<section><h2>For the site file</h2><p>%s</p>\n", findings->yaml_advice);
    html_printf(out, "<pre style='white-space:pre-wrap'>%s</pre></section>\n", findings->yaml);
    html_end(out);
}
