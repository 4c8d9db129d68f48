#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

#include <cctz/time_zone.h>
#include <sys/stat.h>

extern "C" {
#include "common/rules/zone.h"
}

using std::chrono::microseconds;

/*
 * cctz takes a name as a path, and remembers even those that it fails to load. So it is only shown
 * files in the tzdata folder. The capital leaves out "localtime", "right/" and the tables there.
 */
static bool names_a_zone_file(const char *name)
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_+-/";
    if (name[0] < 'A' || name[0] > 'Z' || name[std::strspn(name, allowed)] ||
        std::strstr(name, "//"))
        return false;
    const char *folder = std::getenv("TZDIR");
    std::string path = std::string(folder && *folder ? folder : "/usr/share/zoneinfo") + "/" + name;
    struct stat file;
    return stat(path.c_str(), &file) == 0 && S_ISREG(file.st_mode);
}

/* Leaves `zone` as it is, which by default is UTC, if there is no such name. */
static bool load(const char *name, cctz::time_zone *zone)
{
    static std::mutex lock;
    static auto &loaded =
        *new std::map<std::string, cctz::time_zone>{{"UTC", cctz::utc_time_zone()}};
    if (!name)
        return false;
    std::lock_guard<std::mutex> held(lock);
    if (auto found = loaded.find(name); found != loaded.end())
        *zone = found->second;
    else if (names_a_zone_file(name) && cctz::load_time_zone(name, zone))
        loaded.emplace(name, *zone);
    else
        return false;
    return true;
}

static cctz::time_zone find(const char *name)
{
    cctz::time_zone zone;
    load(name, &zone);
    return zone;
}

static int64_t to_microseconds(cctz::time_point<cctz::seconds> instant)
{
    return microseconds(instant.time_since_epoch()).count();
}

bool zone_is_valid(const char *name)
{
    cctz::time_zone zone;
    return load(name, &zone);
}

civil_time zone_to_civil(const char *zone, int64_t instant_us)
{
    auto seconds = std::chrono::floor<cctz::seconds>(microseconds(instant_us));
    cctz::civil_second civil = cctz::convert(cctz::time_point<cctz::seconds>(seconds), find(zone));
    int days_since_monday = static_cast<int>(cctz::get_weekday(cctz::civil_day(civil)));
    return {static_cast<int>(civil.year()),
            civil.month(),
            civil.day(),
            civil.hour(),
            civil.minute(),
            civil.second(),
            (days_since_monday + 1) % 7};
}

zone_instants zone_from_civil(const char *zone, civil_time civil)
{
    auto found = find(zone).lookup(cctz::civil_second(civil.year, civil.month, civil.day,
                                                      civil.hour, civil.minute, civil.second));
    zone_instants instants = {zone_instants::ZONE_TIME_UNIQUE, to_microseconds(found.pre),
                              to_microseconds(found.trans), to_microseconds(found.post)};
    if (found.kind == cctz::time_zone::civil_lookup::SKIPPED)
        instants.kind = zone_instants::ZONE_TIME_SKIPPED;
    if (found.kind == cctz::time_zone::civil_lookup::REPEATED)
        instants.kind = zone_instants::ZONE_TIME_REPEATED;
    return instants;
}

int64_t zone_end_of_day(const char *zone, int64_t instant_us)
{
    civil_time now = zone_to_civil(zone, instant_us);
    zone_instants end = zone_from_civil(zone, {now.year, now.month, now.day, 23, 59, 59, 0});
    if (end.kind == zone_instants::ZONE_TIME_SKIPPED)
        return end.change_us - microseconds(cctz::seconds(1)).count();
    return end.by_new_offset_us;
}
