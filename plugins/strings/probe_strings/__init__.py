from probe_core.plugin import Domain

domain = Domain("strings", interface=1)
