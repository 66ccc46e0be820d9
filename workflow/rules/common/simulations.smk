# Which module a simulation is in, and its chunks.


def simulation_source(name):
    """The module and settings of `<paper>.<table>`, `power.<calculation>` or `validity`."""
    kind, _, rest = name.partition(".")
    if kind in PAPERS:
        return {"module": f"hiddenbias.papers.{name}", "settings": None}
    settings = CONFIG.power[rest] if kind == "power" else None
    return {"module": f"hiddenbias.simulation.{kind}", "settings": settings}


def chunks(name):
    # Imported here so that a config without simulations starts without NumPy.
    from hiddenbias.simulation.finding import find_simulation

    try:
        simulation = find_simulation(**simulation_source(name))
    except InputError as error:
        stop(f"{name}: {error}")
    jobs = range(simulation.chunk_count(CONFIG.size) if simulation else 0)
    return expand(rules.simulate.output[0], simulation=name, job=jobs)


def simulation_code(script, name):
    home = simulation_source(name)["module"]
    return fingerprint(script, f"{home}.summary" if script == "summarise" else home)
