// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_FLAGS_H
#define OVERLAY_FLAGS_H

#include "ns3/data-rate.h"
#include "ns3/nstime.h"
#include "ns3/type-id.h"

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace ns3::overlay
{

/**
 * A program's flags. Unlike with ns3::CommandLine, any bad value is an Error of one line. ns-3's
 * attributes (--ns3::Type::Name), globals (--RngRun) and --Print flags work as usual.
 */
class Flags
{
  public:
    /**
     * Stores a value.
     * \throws Error saying what was expected
     */
    using Parser = std::function<void(const std::string&)>;

    /** A flag as it was written. */
    struct Setting
    {
        std::string name;
        std::string text;
        std::string shown; //!< how an error names it
    };

    /** The flags that are added from now on stand under this heading of the help. */
    void BeginTopic(const std::string& title);

    /** \param initial the default as text, or "" where the help describes it */
    void Add(const std::string& name,
             const std::string& help,
             const std::string& initial,
             Parser parser);
    void AddText(const std::string& name, const std::string& help, std::string& value);
    void AddChoice(const std::string& name,
                   const std::string& help,
                   std::string& value,
                   const std::vector<std::string>& choices);
    void AddSwitch(const std::string& name, const std::string& help, bool& value);
    void AddReal(const std::string& name,
                 const std::string& help,
                 double& value,
                 double low,
                 double high);
    void AddTime(const std::string& name, const std::string& help, Time& value, const Time& high);
    void AddRate(const std::string& name, const std::string& help, DataRate& value);

    /**
     * Adds a flag that may be given several times. Its text is that of all its items, with "/"
     * between them, and is read in that form too. The item "none" drops those before it.
     */
    template <class T>
    void AddList(const std::string& name,
                 const std::string& help,
                 std::vector<T>& values,
                 T (*parse)(const std::string&))
    {
        m_lists.push_back(name);
        Add(name, help, "", [&values, parse](const std::string& text) {
            values.clear();
            for (const std::string& item : SplitList(text))
            {
                values.push_back(parse(item));
            }
        });
    }

    template <class T>
    void AddCount(const std::string& name,
                  const std::string& help,
                  T& value,
                  uint64_t low,
                  uint64_t high)
    {
        Add(name, help, std::to_string(value), [&value, low, high](const std::string& text) {
            value = static_cast<T>(ParseCount(text, low, high));
        });
    }

    /** Adds a list of terms, each with its explanation, to the help below the flags. */
    void AddGlossary(const std::string& title,
                     const std::vector<std::string>& terms,
                     const std::function<std::string(const std::string&)>& explain);

    /**
     * Names flags that do something by being given, even with their default. --PrintHelp shows no
     * default for them, as a campaign manager would give it to every run.
     */
    void HideDefaults(const std::vector<std::string>& names);

    /**
     * Splits a command line, and gives none of its flags yet. Its lists begin with "none", so that
     * they replace those of a scenario, as its other flags do.
     * \return nothing if the help was asked for and printed
     * \throws Error naming the argument
     */
    std::optional<std::vector<Setting>> Read(const std::vector<std::string>& arguments);
    /**
     * Takes one more flag.
     * \throws Error naming it as \p shown
     */
    void Give(const std::string& name, const std::string& text, const std::string& shown);
    bool IsGiven(const std::string& name) const;

    /** The flags that were given, each where it was given last, as later ones win. */
    const std::vector<std::string>& GetGiven() const
    {
        return m_order;
    }

    /** Every flag's value as text, given or not. */
    std::map<std::string, std::string> GetValues() const;

    static uint64_t ParseCount(const std::string& text, uint64_t low, uint64_t high);
    static bool ParseSwitch(const std::string& text);
    static Time ParseTime(const std::string& text, const Time& high);
    /**
     * Checks the text of an attribute's value.
     * \return it in a form that ns-3 parses
     */
    static std::string CheckAttribute(TypeId type,
                                      const std::string& name,
                                      const std::string& text);
    /** Sets the default of an attribute, named as ns3::Type::Name. */
    static void SetDefault(const std::string& attribute, const std::string& text);

  private:
    struct Flag
    {
        std::string name;
        std::string help;
        std::string initial;
        Parser parser;
        std::string topic;
    };

    static std::vector<std::string> SplitList(const std::string& text);
    bool ShowsDefault(const Flag& flag) const;
    void PrintByTopic() const;
    void PrintAsNs3() const;
    void Apply(const std::string& name, const std::string& text);

    std::vector<Flag> m_flags;
    std::string m_topic;
    std::vector<std::string> m_hidden;
    std::vector<std::string> m_lists;
    std::string m_glossaries;
    std::map<std::string, std::string> m_given;
    std::vector<std::string> m_order;
};

} // namespace ns3::overlay

#endif // OVERLAY_FLAGS_H
