from hiddenbias.figures.gallery import save_gallery
from hiddenbias.figures.style import Plot, house_style, new_figure


def test_the_files_do_not_depend_on_the_cores(tmp_path):
    saved = []
    for cores in (1, 2):
        with house_style():
            plots = {f"part/{n}": Plot(new_figure(1, 1), "A caption.") for n in range(3)}
            for n, plot in enumerate(plots.values()):
                plot.figure.add_subplot(xticks=[], yticks=[]).plot([0, n, 1])
            save_gallery(plots, tmp_path / str(cores), cores=cores)
        saved.append({path.name: path.read_bytes() for path in tmp_path.glob(f"{cores}/part/*")})
    assert len(saved[0]) == 6
    assert saved[0] == saved[1]
