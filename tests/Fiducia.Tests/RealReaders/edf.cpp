// Writes three seconds of a ramp at 100 Hz, from -1.5 mV in steps of 0.01, with EDFlib: edf FILE edf|bdf
#include <edflib.h>

#include <string>

int main(int, char** arguments) {
  const bool bdf = std::string(arguments[2]) == "bdf";
  const int file = edfopen_file_writeonly(arguments[1], bdf ? EDFLIB_FILETYPE_BDFPLUS : EDFLIB_FILETYPE_EDFPLUS, 1);
  const int most = bdf ? 8388607 : 32767;
  edf_set_samplefrequency(file, 0, 100);
  edf_set_digital_minimum(file, 0, -most - 1);
  edf_set_digital_maximum(file, 0, most);
  edf_set_physical_minimum(file, 0, -2);
  edf_set_physical_maximum(file, 0, 3);
  edf_set_label(file, 0, "ECG");
  for (int second = 0; second < 3; second++) {
    double samples[100];
    for (int i = 0; i < 100; i++) samples[i] = second + i / 100.0 - 1.5;
    if (edfwrite_physical_samples(file, samples)) return 1;
  }
  return edfclose_file(file);
}
