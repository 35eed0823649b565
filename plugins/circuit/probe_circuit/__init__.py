from probe_core.plugin import Domain

domain = Domain("circuit", interface=1)
