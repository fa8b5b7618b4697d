"""Write the sample data: python -m smokelens.simulator FOLDER."""

import argparse
from pathlib import Path

from smokelens.simulator.sample_files import write_samples

parser = argparse.ArgumentParser(
    prog="python -m smokelens.simulator", description="Write the synthetic samples and their true answers."
)
parser.add_argument("folder", type=Path, help="where to write them; earlier samples there are replaced")
folder = parser.parse_args().folder
try:
    write_samples(folder)
except OSError as error:
    parser.error(f"{folder}: {error.strerror}. Name a folder that you can write to.")
