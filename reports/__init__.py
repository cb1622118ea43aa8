"""Tables in; statistics, figures and pages out.

Start at `reports.report.write_report`. Nothing is imported here, as plotting libraries take
seconds to load and the terminal's tables (`summary`) need none of them.
"""
