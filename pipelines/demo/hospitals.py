"""The demo's hospitals, sized after Tables 1 and 2 of Li, Gupta and Potthoff (2015)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, islice

# Each service's case length relative to the others. The paper gives only the number of services.
SERVICES = {
    "General": 1.0,
    "Orthopaedics": 1.15,
    "Ophthalmology": 0.6,
    "Urology": 0.85,
    "Gynaecology": 0.95,
    "Ear, nose and throat": 0.75,
    "Neurosurgery": 1.45,
    "Vascular": 1.15,
    "Plastic": 1.0,
    "Cardiac": 1.6,
    "Thoracic": 1.2,
    "Colorectal": 1.15,
    "Podiatry": 0.65,
    "Oral": 0.8,
    "Bariatric": 1.05,
    "Hand": 0.65,
    "Breast": 0.85,
}


@dataclass(frozen=True, slots=True)
class Surgeon:
    code: str
    service: str


@dataclass(frozen=True, kw_only=True)
class Hospital:
    """The first group of fields comes from the paper. The second is chosen to match its other figures."""

    name: str
    rooms: int
    shifts: tuple[int, ...]
    services: int
    surgeons: int
    rooms_a_day: float
    surgeons_a_day: float
    surgeons_a_day_sd: float
    multi_case_surgeons_a_day: float
    multi_case_list: float
    """Mean number of cases of a surgeon who has more than one."""
    multi_case_list_sd: float

    urgent_a_day: float
    single_case_minutes: float
    """Median length of a case that is its surgeon's only one."""
    mean_gap_minutes: float
    """Booked idle time before a surgeon's list, in a room that was already in use."""
    duration_sigma: float
    """Standard deviation of log(actual length / booked length)."""
    turnover: int
    timezone: str
    day_start: int = 7 * 60 + 30
    """Minutes after midnight."""
    length_step: int = 1
    """Booked lengths are multiples of so many minutes."""
    recovery_beds: int | None = None
    has_half_days: bool = False
    """Then its sessions last half a shift, and it keeps a room for emergencies."""

    @cached_property
    def roster(self) -> list[Surgeon]:
        services = cycle(islice(SERVICES, self.services))
        return [Surgeon(f"S{number:03}", next(services)) for number in range(1, self.surgeons + 1)]


HOSPITALS = {
    "h1": Hospital(
        name="synthetic_1",
        rooms=18,
        shifts=(480, 720),
        services=14,
        surgeons=209,
        rooms_a_day=13.5,
        surgeons_a_day=18.23,
        surgeons_a_day_sd=4.10,
        multi_case_surgeons_a_day=6.19,
        multi_case_list=2.76,
        multi_case_list_sd=1.39,
        urgent_a_day=7.4,
        single_case_minutes=184,
        mean_gap_minutes=30,
        duration_sigma=0.32,
        turnover=0,
        timezone="America/Chicago",
    ),
    "h2": Hospital(
        name="synthetic_2",
        rooms=10,
        shifts=(480,),
        services=3,
        surgeons=106,
        rooms_a_day=8.6,
        surgeons_a_day=11.04,
        surgeons_a_day_sd=2.92,
        multi_case_surgeons_a_day=8.35,
        multi_case_list=4.98,
        multi_case_list_sd=4.11,
        urgent_a_day=4.8,
        single_case_minutes=118,
        mean_gap_minutes=90,
        duration_sigma=0.48,
        turnover=0,
        timezone="America/Chicago",
        has_half_days=True,
    ),
    "h3": Hospital(
        name="synthetic_3",
        rooms=14,
        shifts=(600,),
        services=17,
        surgeons=82,
        rooms_a_day=7.9,
        surgeons_a_day=8.65,
        surgeons_a_day_sd=2.23,
        multi_case_surgeons_a_day=5.43,
        multi_case_list=3.72,
        multi_case_list_sd=2.26,
        urgent_a_day=6.6,
        single_case_minutes=171,
        mean_gap_minutes=90,
        duration_sigma=0.37,
        turnover=15,
        timezone="America/New_York",
        recovery_beds=5,
    ),
}
