import pytest

from smokelens.campaign.literature import literature
from smokelens.chemistry.lumping import read_lumping_table, speciation_profile
from smokelens.errors import SmokeLensError


def values(profile, column="value"):
    return profile.table.set_index("mechanism_species")[column].to_dict()


@pytest.mark.parametrize(
    ("compound", "expected"),
    {
        "ethane": "ALK1", "propane": "ALK2", "n-butane": "ALK3", "n-pentane": "ALK4", "n-decane": "ALK5",
        "propene": "OLE1", "trans-2-butene": "OLE2", "toluene": "ARO1", "m,p-xylene": "ARO2",
        "propanal": "RCHO", "methyl ethyl ketone": "MEK", "2-hexanone": "PRD2", "benzaldehyde": "BALD",
        "phenol": "CRES", "monoterpenes": "TERP", "isoprene": "ISOP", "2,3-butanedione": "BACL",
        "methylglyoxal": "MGLY", "acetonitrile": "NROG", "isopropyl nitrate": "RNO3",
    }.items(),
)  # fmt: skip
def test_compounds_go_to_the_species_that_the_mechanism_defines(smoke, compound, expected):
    assert values(speciation_profile(smoke({compound: 1}))) == pytest.approx({expected: 1})


def test_a_profile_keeps_all_mass_and_gives_moles_per_gram(smoke):
    profile = speciation_profile(smoke({"CO": 90, "CH4": 2, "ethene": 1, "C12H20O9": 1}))
    assert values(profile, "share") == {"CH4": 0.5, "ETHE": 0.25, "unassigned": 0.25}
    assert values(profile, "moles_per_gram")["ETHE"] == pytest.approx(0.25 / 28.054, rel=1e-3)
    assert profile.coverage == 0.75


def test_hayden_section_3_5_1_methane_share():
    profile = speciation_profile(literature("Hayden 2022 both plumes"))
    cartridges = 2.4  # g/kg, in the paper's total organic gas
    assert values(profile)["CH4"] / (profile.total + cartridges) == pytest.approx(0.24, abs=0.02)


def test_permar_profile_conserves_mass():
    assert speciation_profile(literature("Permar 2021")).total == pytest.approx(26.11 + 5.93, rel=0.005)


def test_the_users_mapping_splits_and_covers_a_formula(smoke, saved):
    mapping = read_lumping_table(
        saved(
            b"species,mechanism_species,fraction\npropylene,OLE,0.75\npropene,PAR,0.25\nC10H16,TERP,\nbenzene,AR,0.5\n"
        )
    )
    profile = speciation_profile(smoke({"propene": 4, "limonene": 2, "benzene": 2, "furan": 1}), mapping)
    assert values(profile) == {"OLE": 3, "PAR": 1, "TERP": 2, "AR": 1, "unassigned": 2}
    assert "NMOG alone" in profile.notes[0]


def test_a_mapping_cannot_make_mass(saved):
    with pytest.raises(SmokeLensError, match="more than 1"):
        read_lumping_table(saved(b"species,mechanism_species\npropene,OLE\npropene,PAR\n"))
